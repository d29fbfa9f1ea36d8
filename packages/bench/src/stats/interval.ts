import tQuantile from "@stdlib/stats-base-dists-t-quantile";

/**
 * Sandboxes are taken to differ by at least this share of their mean. A small sample usually misses
 * Lambda's rare slow hosts, and would otherwise look surer than it is.
 */
const SANDBOX_SPREAD_FLOOR = 0.04;

/** The mean of all invocations, with an uncertainty that counts sandboxes and not invocations. */
export interface Estimate {
  mean: number;
  sandboxes: number;
  /** Null from one sandbox. */
  standardError: number | null;
  degreesOfFreedom: number | null;
}

function sandboxTotals(
  values: readonly number[],
  sandbox: readonly number[],
): { sum: number; count: number }[] {
  const totals = new Map<number, { sum: number; count: number }>();
  values.forEach((value, index) => {
    if (Number.isNaN(value)) return;
    const key = sandbox[index] ?? 0;
    const total = totals.get(key);
    if (total) {
      total.sum += value;
      total.count += 1;
    } else totals.set(key, { sum: value, count: 1 });
  });
  return [...totals.values()];
}

/** The mean of each sandbox's known values. */
export function sandboxMeans(values: readonly number[], sandbox: readonly number[]): number[] {
  return sandboxTotals(values, sandbox).map(({ sum, count }) => sum / count);
}

/**
 * A cluster-robust estimate, in which a sandbox weighs as much as its share of the invocations. With equal
 * shares it is exactly the t-interval over sandbox means. NaN stands for an unknown value.
 */
export function estimateMean(values: readonly number[], sandbox: readonly number[]): Estimate | null {
  const totals = sandboxTotals(values, sandbox);
  const sandboxes = totals.length;
  if (sandboxes === 0) return null;
  const invocations = totals.reduce((all, { count }) => all + count, 0);
  const mean = totals.reduce((all, { sum }) => all + sum, 0) / invocations;
  if (sandboxes === 1) return { mean, sandboxes, standardError: null, degreesOfFreedom: null };

  const effectiveSandboxes = invocations ** 2 / totals.reduce((all, { count }) => all + count ** 2, 0);
  const variance = totals.reduce((all, { sum, count }) => {
    const weight = count / invocations;
    // A sandbox pulls the mean towards itself, which shrinks its squared distance by this factor.
    const shrinkage = 1 - 2 * weight + 1 / effectiveSandboxes;
    return all + (weight * (sum / count - mean)) ** 2 / shrinkage;
  }, 0);
  const floor = (SANDBOX_SPREAD_FLOOR * mean) ** 2 / effectiveSandboxes;
  return {
    mean,
    sandboxes,
    standardError: Math.sqrt(Math.max(variance, floor)),
    degreesOfFreedom: Math.max(1, effectiveSandboxes - 1),
  };
}

/** How many standard errors make half an interval, so that all of `comparisons` intervals hold with 95% confidence. */
export function criticalValue(degreesOfFreedom: number, comparisons = 1): number {
  return tQuantile(1 - 0.025 / Math.max(1, comparisons), degreesOfFreedom);
}

/** Half the width of the 95% interval of the mean. */
export function halfWidth({ standardError, degreesOfFreedom }: Estimate): number | null {
  if (standardError === null || degreesOfFreedom === null) return null;
  return criticalValue(degreesOfFreedom) * standardError;
}
