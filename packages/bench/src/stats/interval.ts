import tQuantile from "@stdlib/stats-base-dists-t-quantile";

/**
 * Sandboxes are taken to differ by at least this share of their mean. A small sample usually misses
 * Lambda's rare slow hosts, and would otherwise look surer than it is.
 */
export const SANDBOX_SPREAD_FLOOR = 0.04;

/** A mean over sandboxes, each counted once however many samples it gave. */
export interface Estimate {
  mean: number;
  sandboxes: number;
  /** Null from one sandbox. */
  standardError: number | null;
}

/** The mean of each sandbox's known values. */
export function sandboxMeans(values: readonly number[], sandbox: readonly number[]): number[] {
  const totals = new Map<number, { sum: number; count: number }>();
  values.forEach((value, index) => {
    if (Number.isNaN(value)) return;
    const key = sandbox[index] ?? 0;
    const total = totals.get(key) ?? { sum: 0, count: 0 };
    total.sum += value;
    total.count += 1;
    totals.set(key, total);
  });
  return [...totals.values()].map(({ sum, count }) => sum / count);
}

export function estimateMean(values: readonly number[], sandbox: readonly number[]): Estimate | null {
  const means = sandboxMeans(values, sandbox);
  const sandboxes = means.length;
  if (sandboxes === 0) return null;
  const mean = means.reduce((sum, each) => sum + each, 0) / sandboxes;
  if (sandboxes === 1) return { mean, sandboxes, standardError: null };
  const variance = means.reduce((sum, each) => sum + (each - mean) ** 2, 0) / (sandboxes - 1);
  const spread = Math.max(Math.sqrt(variance), SANDBOX_SPREAD_FLOOR * mean);
  return { mean, sandboxes, standardError: spread / Math.sqrt(sandboxes) };
}

/** Half the width of the 95% interval of the mean. */
export function halfWidth({ sandboxes, standardError }: Estimate): number | null {
  return standardError === null ? null : tQuantile(0.975, sandboxes - 1) * standardError;
}
