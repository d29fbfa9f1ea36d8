import type { Workload } from "@lambda-bench/workloads/catalogue";
import type { PresetName } from "./options.ts";

export interface Counts {
  sandboxes: number;
  warm: number;
  memorySizesMB: number[];
}

export const DEFAULT_BUDGET_USD = 10;

const SWEEP_MB = [128, 256, 512, 1024, 1769, 2048];
const PRESETS: Record<PresetName, Counts> = {
  quick: { sandboxes: 3, warm: 2, memorySizesMB: [512, 1769] },
  standard: { sandboxes: 10, warm: 5, memorySizesMB: SWEEP_MB },
  thorough: { sandboxes: 30, warm: 10, memorySizesMB: SWEEP_MB },
};

/** A quick run on our local Lambda does less, because its lanes take turns. */
export function presetCounts(preset: PresetName, workload: Workload | null, ownLocal: boolean): Counts {
  const counts = PRESETS[preset];
  if (workload !== "memory-intensive") return counts;
  if (preset !== "quick") return { ...counts, memorySizesMB: [...SWEEP_MB, 4096, 8192, 10240] };
  return ownLocal ? { ...counts, warm: 1, memorySizesMB: [1769] } : counts;
}

export function presetIterations(preset: PresetName, ownLocal: boolean): number {
  return preset === "quick" && ownLocal ? 200_000 : 500_000;
}

/** The largest burst, up to 5, that leaves five separate rounds: sandboxes of one burst share a moment in time. */
export function defaultBurst(sandboxes: number): number {
  return Math.min(5, Math.max(1, Math.floor(sandboxes / 5)));
}
