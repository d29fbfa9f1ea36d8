import { hash } from "node:crypto";

export const SIZE_MB = 100;
export const ELEMENTS = (SIZE_MB * 1024 * 1024) / 8;
export const HASHED_ELEMENTS = 1000;

/** SHA-256 of the first values, each as a little-endian int64. */
export function hashOfFirst(sorted: Float64Array): string {
  const bytes = Buffer.alloc(HASHED_ELEMENTS * 8);
  sorted.subarray(0, HASHED_ELEMENTS).forEach((value, index) => {
    bytes.writeBigInt64LE(BigInt(value), index * 8);
  });
  return hash("sha256", bytes);
}
