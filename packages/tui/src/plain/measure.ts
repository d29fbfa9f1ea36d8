import type { Job } from "@lambda-bench/bench/job";
import type { Run } from "@lambda-bench/bench/store/run";
import { onStopSignals } from "../cli/signals.ts";
import { plainReporter } from "./reporter.ts";
import { say } from "./say.ts";

/** Runs a job to its end with plain lines of progress. A signal stops it in good order. */
export async function measurePlainly(job: Job): Promise<Run> {
  const running = job.start(plainReporter(job.preview.target, say));
  const release = onStopSignals(running.stop, () =>
    say('Left at once. "lambda-bench resume --abandon" undoes what is still changed.'),
  );
  try {
    return await running.done;
  } finally {
    release();
  }
}
