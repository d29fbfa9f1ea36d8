import { rmSync } from "node:fs";
import { setImmediate } from "node:timers/promises";
import type { Series } from "../store/configuration.ts";
import type { RunHeader, RunRecord, Sample } from "../store/records.ts";
import { Run } from "../store/run.ts";
import { RunWriter } from "../store/run-writer.ts";
import type { Findings } from "./findings.ts";
import { knownOrNull } from "./report-table.ts";
import type { Timeline } from "./timeline.ts";

/**
 * Once V8 finds 100 objects from one place alive together, it may make all later ones in its old space.
 * A million samples then pile up there as 150 MB of garbage.
 */
const BATCH = 64;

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

/**
 * Gathers what a series is given into lists of their final size. Lists that grow by themselves to a million
 * leave three times their size behind as garbage.
 */
function presized(series: Series, size: number): { gather(): void; finish(): void } {
  const lists = (Object.keys(series) as (keyof Series)[]).map((name) => ({
    name,
    // Starting from a fraction spares the copy that the first fraction would cause.
    whole: Object.assign([0.5], { length: size }),
  }));
  let filled = 0;
  return {
    gather() {
      const count = series.durationMs.length;
      for (const { name, whole } of lists) {
        const added = series[name];
        for (let index = 0; index < count; index++) whole[filled + index] = added[index] as number;
        series[name] = [];
      }
      filled += count;
    },
    finish() {
      for (const { name, whole } of lists) {
        whole.length = filled;
        series[name] = whole;
      }
    },
  };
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
      for (const [memoryMB, rows] of sizes) {
        const { cold, warm } = run.configuration(subject.id, memoryMB);
        const coldStarts = rows.reduce((count, row) => count + Number(timeline.reports.isCold(row)), 0);
        const series = [presized(cold, coldStarts), presized(warm, rows.length - coldStarts)];
        for (let first = 0; first < rows.length; first += BATCH) {
          store(rows.slice(first, first + BATCH).map((row) => sampleOf(timeline, subject.id, row)));
          for (const each of series) each.gather();
          if (first % (BATCH * 256) === 0) await setImmediate(undefined, signal && { signal });
        }
        for (const each of series) each.finish();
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
