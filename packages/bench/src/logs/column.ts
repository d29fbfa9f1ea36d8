const BLOCK_BITS = 14;
const BLOCK_SIZE = 1 << BLOCK_BITS;

type Block = Float32Array | Float64Array | Uint16Array | Int32Array;
type BlockKind = new (size: number) => Block;

/**
 * A growing list of numbers. It grows by blocks, so it is never copied. A block is made only for a value
 * other than `blank`, and is of the `narrow` kind until a value does not fit that exactly.
 */
class Column {
  readonly #blocks: (Block | undefined)[] = [];

  constructor(
    private readonly narrow: BlockKind,
    private readonly wide: BlockKind,
    private readonly blank: number,
  ) {}

  get(row: number): number {
    return this.#blocks[row >>> BLOCK_BITS]?.[row & (BLOCK_SIZE - 1)] ?? this.blank;
  }

  set(row: number, value: number): void {
    const index = row & (BLOCK_SIZE - 1);
    let block = this.#blocks[row >>> BLOCK_BITS];
    if (!block) {
      if (Object.is(value, this.blank)) return;
      block = new this.narrow(BLOCK_SIZE).fill(this.blank);
      this.#blocks[row >>> BLOCK_BITS] = block;
    }
    block[index] = value;
    if (block[index] === value || Number.isNaN(value)) return;
    const wider = new this.wide(BLOCK_SIZE);
    wider.set(block);
    wider[index] = value;
    this.#blocks[row >>> BLOCK_BITS] = wider;
  }
}

/** Figures, with NaN for unknown. */
export const figureColumn = (): Column => new Column(Float32Array, Float64Array, Number.NaN);

export const integerColumn = (): Column => new Column(Uint16Array, Int32Array, 0);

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
