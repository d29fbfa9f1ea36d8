import { estimateMean, halfWidth } from "../stats/interval.ts";
import { type Price, priceOf, usdPerMillion } from "../stats/price.ts";
import type { Configuration, Series } from "../store/configuration.ts";
import type { Run } from "../store/run.ts";
import type { Result, ResultDocument, Stats, WarmResult } from "./document.ts";

function statsOf(values: number[], sandbox: number[]): Stats {
  const estimate = estimateMean(values, sandbox);
  const half = estimate && halfWidth(estimate);
  const sorted = Float64Array.from(values.filter((value) => !Number.isNaN(value))).sort();
  const at = (share: number): number | null => sorted[Math.round(share * (sorted.length - 1))] ?? null;
  return {
    mean: estimate?.mean ?? null,
    low: estimate && half !== null ? Math.max(0, estimate.mean - half) : null,
    high: estimate && half !== null ? estimate.mean + half : null,
    stdev: null,
    ...{ min: at(0), p50: at(0.5), p90: at(0.9), p95: at(0.95), p99: at(0.99), max: at(1) },
  };
}

function seriesResult(series: Series, price: Price, memoryMB: number): WarmResult {
  const billedMs = statsOf(series.billedMs, series.sandbox);
  return {
    count: series.durationMs.length,
    sandboxes: new Set(series.sandbox).size,
    durationMs: statsOf(series.durationMs, series.sandbox),
    billedMs,
    usdPerMillion: billedMs.mean === null ? null : usdPerMillion(price, memoryMB, billedMs.mean),
  };
}

export function summariseConfiguration(run: Run, configuration: Configuration): Result {
  const { subject, memoryMB, cold, warm, finding } = configuration;
  const price = priceOf(run.header.region, subject.architecture);
  const totals = cold.durationMs.map(
    (ms, index) => ms + (cold.initMs[index] || 0) + (cold.restoreMs[index] || 0),
  );
  return {
    subject: subject.id,
    function: subject.function,
    runtime: subject.runtime,
    architecture: subject.architecture,
    workload: subject.workload,
    memoryMB,
    outcome: finding?.outcome ?? "ok",
    message: finding?.message ?? null,
    maxMemoryUsedMB: configuration.maxMemoryUsedMB,
    cold: {
      ...seriesResult(cold, price, memoryMB),
      initMs: statsOf(cold.initMs, cold.sandbox),
      restoreMs: statsOf(cold.restoreMs, cold.sandbox),
      totalMs: statsOf(totals, cold.sandbox),
    },
    warm: seriesResult(warm, price, memoryMB),
  };
}

export function summarise(run: Run): ResultDocument {
  return {
    schemaVersion: 1,
    runId: run.header.runId,
    file: run.file,
    status: run.status,
    target: run.header.target,
    results: run.configurations().map((configuration) => summariseConfiguration(run, configuration)),
    ...run.conclusion?.fields,
  };
}
