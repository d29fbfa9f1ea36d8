import { setTimeout as sleep } from "node:timers/promises";
import type { CpuShare } from "./cpu-share.ts";
import type { RuntimeApi } from "./runtime-api.ts";
import type { RuntimeProcess } from "./runtime-process.ts";

export interface Limits {
  timeMs: number;
  memoryMB: number;
  /** Absent in init, which Lambda does not hold to the share. */
  cpu?: CpuShare;
}

export interface Phase {
  ending: "idle" | "init-error" | "exit" | "timeout" | "out-of-memory";
  durationMs: number;
}

/** Lambda's scheduler looks this often too. */
const TICK_MS = 4;
/** Pausing costs CPU time, so smaller debts are left to grow. */
const SHORTEST_PAUSE_MS = 10;
const SURVEY_EVERY_MS = 50;

function runToEnd(runtime: RuntimeProcess, api: RuntimeApi, limits: Limits, startMs: number): Promise<Phase> {
  return new Promise((resolve) => {
    let surveyedAtMs = startMs;
    let timer = setTimeout(tick, TICK_MS);
    function end(ending: Phase["ending"]): void {
      clearTimeout(timer);
      resolve({ ending, durationMs: performance.now() - startMs });
    }
    function tick(): void {
      const nowMs = performance.now();
      const leftMs = startMs + limits.timeMs - nowMs;
      if (nowMs - surveyedAtMs >= SURVEY_EVERY_MS) {
        surveyedAtMs = nowMs;
        void runtime.survey();
      }
      if (runtime.exit) end("exit");
      else if (runtime.meter.peakMB() > limits.memoryMB) end("out-of-memory");
      else if (leftMs <= 0) end("timeout");
      else {
        const owedMs = limits.cpu?.charge(nowMs, runtime.meter.cpuMs(), runtime.paused) ?? 0;
        if (owedMs >= SHORTEST_PAUSE_MS) runtime.pause();
        else runtime.run();
        timer = setTimeout(tick, Math.min(runtime.paused ? owedMs : TICK_MS, leftMs));
      }
    }
    api.onDone = end;
    runtime.run();
  });
}

/** Runs an init or an invocation, which `begin` hands over, within its limits. Leaves the runtime paused. */
export async function supervise(
  runtime: RuntimeProcess,
  api: RuntimeApi,
  limits: Limits,
  begin?: () => void,
): Promise<Phase> {
  const { meter } = runtime;
  const cpuMs = meter.cpuMs();
  const startMs = performance.now();
  limits.cpu?.open(startMs, cpuMs);
  begin?.();
  const { ending, durationMs } = await runToEnd(runtime, api, limits, startMs);
  const wasPaused = runtime.paused;
  runtime.pause();
  // The kernel's count is exact only once the threads have stopped. The last output arrives meanwhile.
  await sleep(1);
  await runtime.survey();
  // Work that ended between two ticks still waits for its share, or short handlers would never be slowed.
  const owedMs = limits.cpu?.charge(startMs + durationMs, meter.cpuMs(), wasPaused) ?? 0;
  const dueMs = Math.min(durationMs + owedMs, limits.timeMs);
  const waitMs = startMs + dueMs - performance.now();
  if (waitMs > 0) await sleep(Math.ceil(waitMs));
  if (meter.peakMB() > limits.memoryMB) return { ending: "out-of-memory", durationMs: dueMs };
  return { ending: dueMs === limits.timeMs ? "timeout" : ending, durationMs: dueMs };
}
