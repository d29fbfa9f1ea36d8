const BLOCK_BITS = 14;
const BLOCK_SIZE = 1 << BLOCK_BITS;

type Block = Float64Array | Int32Array;

/**
 * A growing list of numbers. It grows by blocks, so it is never copied, and a block that would hold only
 * `blank` is never made.
 */
export class Column {
  readonly #blocks: (Block | undefined)[] = [];

  constructor(
    private readonly kind: new (size: number) => Block,
    private readonly blank: number,
  ) {}

  get(row: number): number {
    return this.#blocks[row >>> BLOCK_BITS]?.[row & (BLOCK_SIZE - 1)] ?? this.blank;
  }

  set(row: number, value: number): void {
    let block = this.#blocks[row >>> BLOCK_BITS];
    if (!block) {
      if (Object.is(value, this.blank)) return;
      block = new this.kind(BLOCK_SIZE).fill(this.blank);
      this.#blocks[row >>> BLOCK_BITS] = block;
    }
    block[row & (BLOCK_SIZE - 1)] = value;
  }
}

/** Figures, with NaN for unknown. */
export const figureColumn = (): Column => new Column(Float64Array, Number.NaN);

export const integerColumn = (): Column => new Column(Int32Array, 0);

/** A copy that does not keep alive the much larger string from which `text` was cut. */
export const detached = (text: string): string => Buffer.from(text, "utf16le").toString("utf16le");

/** Numbers the distinct texts from 1, so that a column can hold them. Null is 0. */
export class Dictionary {
  readonly #numbers = new Map<string, number>();
  readonly #texts: string[] = [];

  numberOf(text: string | null): number {
    if (text === null) return 0;
    const known = this.#numbers.get(text);
    if (known) return known;
    const copy = detached(text);
    this.#numbers.set(copy, this.#texts.push(copy));
    return this.#texts.length;
  }

  textOf(number: number): string | null {
    return number === 0 ? null : (this.#texts[number - 1] ?? null);
  }
}
