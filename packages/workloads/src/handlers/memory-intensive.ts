/// <reference lib="es2024.arraybuffer" />
import { randomInt } from "node:crypto";
import { type Handler, handlerFor, wholeNumber } from "./contract.ts";
import { ELEMENTS, hashOfFirst, SIZE_MB } from "./sorted-values.ts";
import { randomValues } from "./twister.ts";

const MAX_SEED = 2 ** 32 - 1;
const BYTES = ELEMENTS * Float64Array.BYTES_PER_ELEMENT;

export const handler: Handler = handlerFor("memory-intensive", (payload) => {
  const seed = wholeNumber(payload, "seed", 0, MAX_SEED) ?? randomInt(MAX_SEED + 1);
  const buffer = new ArrayBuffer(BYTES, { maxByteLength: BYTES });
  const values = new Float64Array(buffer, 0, ELEMENTS);
  fill(values, randomValues(seed));
  const resultHash = hashOfFirst(values.sort());
  // Frees the pages now, as Python and Rust do. Left to the collector, they last into the next invocation.
  buffer.resize(0);
  return { sizeMB: SIZE_MB, seed, resultHash };
});

function fill(values: Float64Array, next: () => number): void {
  for (let index = 0; index < ELEMENTS; index++) values[index] = next();
}
