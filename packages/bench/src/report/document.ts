// The JSON result. Scripts rely on it: fields may be added, and none may go or change its meaning.
import type { Architecture } from "@lambda-bench/workloads/catalogue";
import type { Outcome, Status, Target } from "../store/records.ts";

/** `low` and `high` bound the mean. What is unknown is null. */
export type Stats = Record<
  "mean" | "low" | "high" | "stdev" | "min" | "p50" | "p90" | "p95" | "p99" | "max",
  number | null
>;

export interface WarmResult {
  count: number;
  sandboxes: number;
  durationMs: Stats;
  billedMs: Stats;
  usdPerMillion: number | null;
}

export interface ColdResult extends WarmResult {
  initMs: Stats;
  restoreMs: Stats;
  /** Init or restore, plus the first invocation: what the caller waits for. */
  totalMs: Stats;
}

export interface Result {
  subject: string;
  function: string;
  runtime: string | null;
  architecture: Architecture;
  workload: string | null;
  memoryMB: number;
  outcome: Outcome;
  /** Why the outcome is not `ok`. */
  message: string | null;
  maxMemoryUsedMB: number | null;
  cold: ColdResult;
  warm: WarmResult;
}

export interface ResultDocument {
  schemaVersion: 1;
  runId: string;
  file: string | null;
  status: Status;
  target: Target;
  results: Result[];
}
