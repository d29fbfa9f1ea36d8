import type { AwsOptions } from "../plan/options.ts";
import type { RunRecord } from "./records.ts";
import type { Run } from "./run.ts";
import { findRunFile } from "./run-folder.ts";
import { readRecords, readRun } from "./run-reader.ts";

export interface LoadOptions extends AwsOptions {
  cwd?: string | undefined;
  /** Look in this stage's shared history too. */
  stage?: string | undefined;
}

/** A run by id, unique prefix or path. With no reference, the latest. */
export async function loadRun(reference?: string, options: LoadOptions = {}): Promise<Run> {
  return readRun(findRunFile(options.cwd ?? process.cwd(), reference));
}

/** A loaded run's records again, one at a time. */
export async function* recordsOf(run: Run): AsyncGenerator<RunRecord> {
  if (run.file) yield* readRecords(run.file);
}
