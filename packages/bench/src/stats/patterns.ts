// Shapes in the samples that make a mean harder to read.
import { average, standardDeviation } from "./distribution.ts";
import { criticalValue, sandboxMeans } from "./interval.ts";

/** A smaller step changes no decision. */
const NOTABLE_RATIO = 1.1;

/** Whether the sandboxes form a fast and a slow group of two or more, with a gap far wider than either group. */
export function hasTwoSpeeds(values: readonly number[], sandbox: readonly number[]): boolean {
  const means = sandboxMeans(values, sandbox).sort((a, b) => a - b);
  if (means.length < 8) return false;
  const gapBefore = (index: number): number => (means[index] ?? 0) - (means[index - 1] ?? 0);
  let split = 2;
  for (let index = 3; index <= means.length - 2; index += 1) {
    if (gapBefore(index) > gapBefore(split)) split = index;
  }
  const [fast, slow] = [means.slice(0, split), means.slice(split)];
  const spread = Math.max(standardDeviation(fast) ?? 0, standardDeviation(slow) ?? 0);
  return average(slow) > NOTABLE_RATIO * average(fast) && gapBefore(split) > 4 * spread;
}

/** Whether sandboxes are clearly slower in the first half of their invocations than in the second. */
export function isStillFalling(values: readonly number[], sandbox: readonly number[]): boolean {
  const inOrder: number[][] = [];
  values.forEach((value, index) => {
    const number = sandbox[index] ?? 0;
    inOrder[number] ??= [];
    inOrder[number].push(value);
  });
  const falls = inOrder
    .filter((own) => own.length >= 2)
    .map((own) => {
      const half = Math.floor(own.length / 2);
      return Math.log(average(own.slice(0, half)) / average(own.slice(-half)));
    })
    .filter(Number.isFinite);
  if (falls.length < 3) return false;
  const standardError = (standardDeviation(falls) ?? 0) / Math.sqrt(falls.length);
  // Stricter than 95%, because every configuration of a run is looked at.
  const margin = criticalValue(falls.length - 1, 10) * standardError;
  return average(falls) > Math.max(margin, Math.log(NOTABLE_RATIO));
}
