/** Numbers, with the least always at hand. */
export class MinHeap {
  readonly #values: number[] = [];

  get size(): number {
    return this.#values.length;
  }

  /** Infinity when there is none. */
  get least(): number {
    return this.#at(0);
  }

  push(value: number): void {
    let index = this.#values.length;
    this.#values.push(value);
    for (; index > 0 && this.#at((index - 1) >> 1) > value; index = (index - 1) >> 1) {
      this.#values[index] = this.#at((index - 1) >> 1);
    }
    this.#values[index] = value;
  }

  pop(): number {
    const least = this.least;
    const last = this.#values.pop() ?? least;
    if (this.#values.length === 0) return least;
    let index = 0;
    for (;;) {
      const child = 2 * index + (this.#at(2 * index + 2) < this.#at(2 * index + 1) ? 2 : 1);
      if (this.#at(child) >= last) break;
      this.#values[index] = this.#at(child);
      index = child;
    }
    this.#values[index] = last;
    return least;
  }

  #at(index: number): number {
    return index < this.#values.length ? (this.#values[index] as number) : Number.POSITIVE_INFINITY;
  }
}
