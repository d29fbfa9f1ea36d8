import type { Configuration } from "./backend.ts";

export type Failure = { status: "timeout" } | { status: "error"; errorType: string };

/** What Lambda knows of one invocation. */
export interface Measurement {
  requestId: string;
  durationMs: number;
  maxMemoryUsedMB: number;
  /** Only where init ran before the invocation, and succeeded. */
  initMs?: number;
  restore?: { durationMs: number; billedMs: number };
  failure?: Failure;
  /** Set where a runtime started for this invocation. */
  runtimeVersion?: string;
  failedInit?: { durationMs: number; failure: Failure };
  /** What the function wrote. */
  output: string;
}

const hundredths = (ms: number): number => Math.round(ms * 100) / 100;
const milliseconds = (ms: number): string => `${hundredths(ms).toFixed(2)} ms`;

export function billedMsOf({ durationMs, initMs = 0, restore }: Measurement): number {
  const totalMs = hundredths(hundredths(durationMs) + hundredths(initMs));
  return Math.max(1, Math.ceil(totalMs)) + (restore?.billedMs ?? 0);
}

function statusFields(failure: Failure): string {
  return `Status: ${failure.status}${failure.status === "error" ? `\tError Type: ${failure.errorType}` : ""}`;
}

function textLog(configuration: Configuration, measured: Measurement, output: string): string {
  const { requestId, initMs, restore, failure, runtimeVersion, failedInit } = measured;
  const arn = configuration.RuntimeVersionConfig?.RuntimeVersionArn;
  const runtime = `Runtime Version: ${runtimeVersion}${arn ? `\tRuntime Version ARN: ${arn}` : ""}`;
  return [
    runtimeVersion && `${restore ? "RESTORE" : "INIT"}_START ${runtime}\n`,
    restore && `RESTORE_REPORT Restore Duration: ${milliseconds(restore.durationMs)}\n`,
    failedInit &&
      `INIT_REPORT Init Duration: ${milliseconds(failedInit.durationMs)}\tPhase: init\t${statusFields(failedInit.failure)}\n`,
    `START RequestId: ${requestId} Version: ${configuration.Version}\n${output}END RequestId: ${requestId}\n`,
    `REPORT RequestId: ${requestId}\tDuration: ${milliseconds(measured.durationMs)}\t`,
    `Billed Duration: ${billedMsOf(measured)} ms\tMemory Size: ${configuration.MemorySize} MB\t`,
    `Max Memory Used: ${measured.maxMemoryUsedMB} MB\t`,
    initMs !== undefined && `Init Duration: ${milliseconds(initMs)}\t`,
    restore &&
      `Restore Duration: ${milliseconds(restore.durationMs)}\tBilled Restore Duration: ${restore.billedMs} ms\t`,
    failure && statusFields(failure),
    "\n",
  ]
    .filter(Boolean)
    .join("");
}

function jsonLog(configuration: Configuration, measured: Measurement, output: string): string {
  const { requestId, initMs, restore, failure, runtimeVersion, failedInit } = measured;
  const time = new Date().toISOString();
  const line = (type: string, record: object): string =>
    `${JSON.stringify({ time, type: `platform.${type}`, record })}\n`;
  const metrics = {
    durationMs: hundredths(measured.durationMs),
    billedDurationMs: billedMsOf(measured),
    memorySizeMB: configuration.MemorySize,
    maxMemoryUsedMB: measured.maxMemoryUsedMB,
    initDurationMs: initMs && hundredths(initMs),
    restoreDurationMs: restore && hundredths(restore.durationMs),
    billedRestoreDurationMs: restore?.billedMs,
  };
  const runtimeVersionArn = configuration.RuntimeVersionConfig?.RuntimeVersionArn;
  const verbose = configuration.LoggingConfig?.SystemLogLevel !== "WARN";
  return [
    verbose &&
      runtimeVersion &&
      line(restore ? "restoreStart" : "initStart", { runtimeVersion, runtimeVersionArn }),
    failedInit &&
      line("initReport", {
        initializationType: "on-demand",
        phase: "init",
        ...failedInit.failure,
        metrics: { durationMs: hundredths(failedInit.durationMs) },
      }),
    verbose && line("start", { requestId, version: configuration.Version }),
    output,
    (verbose || failure) && line("report", { requestId, metrics, status: "success", ...failure }),
  ]
    .filter(Boolean)
    .join("");
}

/** One invocation's log, in the function's log format. */
export function platformLog(configuration: Configuration, measured: Measurement): string {
  const output =
    measured.output === "" || measured.output.endsWith("\n") ? measured.output : `${measured.output}\n`;
  return (configuration.LoggingConfig?.LogFormat === "JSON" ? jsonLog : textLog)(
    configuration,
    measured,
    output,
  );
}

/** The response that Lambda gives for a sandbox that could give none. */
export function failurePayload(
  requestId: string,
  failure: Failure | undefined,
  timeoutSeconds: number,
  exit: string | undefined,
): string {
  const [errorType, reason] =
    failure?.status === "timeout"
      ? ["Sandbox.Timedout", `Task timed out after ${timeoutSeconds.toFixed(2)} seconds`]
      : [failure?.errorType ?? "Runtime.ExitError", `Runtime exited with error: ${exit}`];
  return JSON.stringify({ errorType, errorMessage: `RequestId: ${requestId} Error: ${reason}` });
}
