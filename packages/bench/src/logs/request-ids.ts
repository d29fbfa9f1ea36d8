import { Dictionary, integerColumn } from "./column.ts";

const UUID = /^[0-9a-f]{8}-[0-9a-f]{4}-[0-9a-f]{4}-[0-9a-f]{4}-[0-9a-f]{12}$/;
const DIGITS = Buffer.from("0123456789abcdef");
/** Where a UUID's 32 digits stand among its 36 characters. */
const PLACES = Uint8Array.from({ length: 36 }, (_, at) => at).filter((at) => ![8, 13, 18, 23].includes(at));
const WORDS = 4;

/** Request ids by row. A UUID takes 16 bytes here, and as a string about 70. */
export class RequestIds {
  readonly #words = integerColumn();
  /** For a row whose id is no UUID, 1 more than its number in `#others`. */
  readonly #other = integerColumn();
  readonly #others = new Dictionary();
  readonly #scratch = Buffer.alloc(36, "-");

  set(row: number, id: string | null): void {
    if (id === null || !UUID.test(id)) {
      this.#other.set(row, this.#others.numberOf(id) + 1);
      return;
    }
    for (let word = 0; word < WORDS; word++) {
      let bits = 0;
      for (let digit = 0; digit < 8; digit++) {
        const code = id.charCodeAt(PLACES[word * 8 + digit] ?? 0);
        // "0" is 0x30 and "a" is 0x61.
        bits = (bits << 4) | ((code & 15) + 9 * (code >> 6));
      }
      this.#words.set(row * WORDS + word, bits);
    }
  }

  get(row: number): string | null {
    const other = this.#other.get(row);
    if (other > 0) return this.#others.textOf(other - 1);
    for (let word = 0; word < WORDS; word++) {
      const bits = this.#words.get(row * WORDS + word);
      for (let digit = 0; digit < 8; digit++) {
        this.#scratch[PLACES[word * 8 + digit] ?? 0] = DIGITS[(bits >>> (28 - 4 * digit)) & 15] ?? 0;
      }
    }
    return this.#scratch.toString("latin1");
  }

  has(row: number): boolean {
    return this.#other.get(row) !== 1;
  }

  same(a: number, b: number): boolean {
    for (let word = 0; word < WORDS; word++) {
      if (this.#words.get(a * WORDS + word) !== this.#words.get(b * WORDS + word)) return false;
    }
    return this.#other.get(a) === this.#other.get(b);
  }

  hash(row: number): number {
    let hash = this.#other.get(row);
    for (let word = 0; word < WORDS; word++) hash = mix(hash, this.#words.get(row * WORDS + word));
    return hash;
  }
}

/** Stirs 32 more bits into a hash. */
export function mix(hash: number, bits: number): number {
  const product = Math.imul(hash ^ bits, 0x9e3779b1);
  return product ^ (product >>> 15);
}
