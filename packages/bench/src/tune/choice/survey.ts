import { type Aim, type Candidate, candidatesOf, meetsLatency } from "./candidates.ts";
import type { Curve } from "./curve.ts";
import { type Evidence, largestFailedMB, works } from "./evidence.ts";

export const LARGEST_MB = 10_240;
/** Above a size that ran out of memory or time, the answer keeps this far from the least that worked. */
export const HEADROOM = 1.1;

/** What a search knows so far. Findings are its bounds. */
export interface Survey {
  curve: Curve;
  /** The sizes that work, above every one that ran out of memory or time. */
  candidates: Candidate[];
  /** Those that may be the answer. */
  eligible: Candidate[];
  /** The largest size that ran out of memory or time. */
  failedMB: number | null;
  /** The least size that may be the answer. */
  floorMB: number;
  /** Whether the account has refused the largest size that was tried. */
  capped: boolean;
}

export function surveyOf(sizes: Evidence[], aim: Aim): Survey {
  const failedMB = largestFailedMB(sizes);
  const working = sizes.filter((size) => works(size) && size.memoryMB > (failedMB ?? 0));
  const { candidates, curve } = candidatesOf(working, aim);
  const wantedMB = failedMB && working[0] ? Math.ceil(working[0].memoryMB * HEADROOM) : 0;
  const floorMB = Math.min(wantedMB, working.at(-1)?.memoryMB ?? 0);
  const eligible = candidates.filter(
    (each) => (each.memoryMB >= floorMB || each.isToday) && meetsLatency(aim.goal, each.p95Ms),
  );
  const capped = sizes.at(-1)?.finding === "unsupported";
  return { curve, candidates, eligible, failedMB, floorMB, capped };
}
