import { renderReport } from "@lambda-bench/bench/report/render";
import { appendStepSummary } from "@lambda-bench/bench/report/step-summary";
import type { Run } from "@lambda-bench/bench/store/run";
import { resumeAdvice } from "@lambda-bench/bench/store/unfinished";
import { EXIT } from "../cli/command.ts";
import type { OutputFlags } from "../cli/flags.ts";
import { say } from "./say.ts";

export function exitCodeOf({ status }: Run): number {
  return status === "completed" ? EXIT.done : status === "interrupted" ? EXIT.interrupted : EXIT.unfinished;
}

/** Prints a run's closing output, and gives its exit code. */
export async function showResult(run: Run, { json, ci, render }: OutputFlags): Promise<number> {
  process.stdout.write(render?.(run) ?? (await renderReport(run, json ? "json" : "table")));
  const problem = ci && process.env.GITHUB_STEP_SUMMARY && appendStepSummary(await renderReport(run, "md"));
  if (problem) say(`warning: ${problem}`);
  const exitCode = exitCodeOf(run);
  if (exitCode === EXIT.unfinished) say(`error: ${run.end?.reason}`);
  if (run.unfinished) say(resumeAdvice(run));
  return exitCode;
}
