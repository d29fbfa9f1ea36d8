import { rmSync } from "node:fs";
import { setImmediate } from "node:timers/promises";
import type { RunHeader, RunRecord, Sample } from "../store/records.ts";
import { Run } from "../store/run.ts";
import { RunWriter } from "../store/run-writer.ts";
import type { Findings } from "./findings.ts";
import { knownOrNull } from "./report-table.ts";
import type { Timeline } from "./timeline.ts";

/** Small enough for a batch's garbage to die young. */
const BATCH = 200;

function sampleOf(timeline: Timeline, subject: string, row: number): Sample {
  const { reports } = timeline;
  const sample: Sample = {
    type: "sample",
    subject,
    memoryMB: reports.memoryMB.get(row),
    round: 0,
    at: knownOrNull(Math.round(timeline.arrivedAt.get(row))),
    requestId: reports.requestIds.get(row),
    sandboxId: timeline.streamOf(row).name,
    position: timeline.positionOf(row),
    start: timeline.startOf(row),
    outcome: reports.status(row),
    durationMs: reports.durationMs.get(row),
    billedMs: knownOrNull(reports.billedMs.get(row)),
    maxMemoryUsedMB: knownOrNull(reports.maxMemoryUsedMB.get(row)),
  };
  if (reports.initMs.get(row) >= 0) sample.initMs = reports.initMs.get(row);
  if (reports.restoreMs.get(row) >= 0) sample.restoreMs = reports.restoreMs.get(row);
  const errorType = reports.errorType(row);
  if (errorType !== null) sample.errorType = errorType;
  return sample;
}

/** Stores every invocation as a sample of an ordinary run, and then the `closing` records. */
export async function writeRun(
  { cwd, header, signal }: { cwd: string; header: RunHeader; signal: AbortSignal | undefined },
  timeline: Timeline,
  all: Findings[],
  closing: RunRecord[],
): Promise<Run> {
  const writer = RunWriter.create(cwd, header);
  const run = new Run(header, writer.file);
  const store = (records: RunRecord[]): void => {
    writer.append(...records);
    for (const record of records) run.apply(record);
  };
  try {
    for (const { subject, sizes } of all) {
      for (const rows of sizes.values()) {
        for (let first = 0; first < rows.length; first += BATCH) {
          store(rows.slice(first, first + BATCH).map((row) => sampleOf(timeline, subject.id, row)));
          if (first % (BATCH * 100) === 0) await setImmediate(undefined, signal && { signal });
        }
      }
    }
    for (const record of closing) store([record]);
    return run;
  } catch (error) {
    // The logs are still there, and a part of them would pass for the latest run.
    rmSync(writer.file, { force: true });
    throw error;
  } finally {
    writer.close();
  }
}
