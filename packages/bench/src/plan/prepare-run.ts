import { InputError } from "../errors.ts";
import type { Job } from "../job.ts";
import { requireFree } from "../lambda/lease.ts";
import type { Patience } from "../lambda/patience.ts";
import { createJob } from "../measure/create-job.ts";
import { newHeader } from "../store/header.ts";
import { checkOptions } from "./check-options.ts";
import { findLocalSite } from "./local-site.ts";
import type { RunOptions } from "./options.ts";
import { planRun } from "./plan-run.ts";
import { requireKnownRuntimes } from "./select.ts";
import type { Site } from "./site.ts";
import { findStageSite } from "./stage-site.ts";
import { openSuiteVenue } from "./suite-venue.ts";

/** The stage that the options name, or this machine. */
export async function findSite(options: RunOptions, patience?: Patience): Promise<Site> {
  checkOptions(options);
  if (options.stage === undefined) {
    if (options.live) throw new InputError('--live needs the stage of "npx sst dev". Add --stage NAME.');
    return await findLocalSite(options);
  }
  // A stage may have versions that the catalogue lacks.
  const others = options.runtimes?.filter((word) => !/^(nodejs\d+\.x|python3\.\d+)$/.test(word));
  if (others?.length) requireKnownRuntimes(others);
  return await findStageSite(options.stage, options, patience);
}

/** A job that measures the suite on a site that was found before. */
export function suiteJob(site: Site, options: RunOptions): Job {
  const preview = planRun(site, options);
  const { target, region, stage, account, plan } = preview;
  for (const { name, configuration } of site.target === "live" ? [] : site.functions) {
    if (!configuration || !plan.lanes.some((lane) => lane.subject.function === name)) continue;
    requireFree(configuration);
  }
  const facts = { target, region, stage, account, plan, notes: options.notes, profile: options.profile };
  return createJob({
    preview,
    run: { cwd: options.cwd ?? process.cwd(), header: () => newHeader({ command: "run", ...facts }) },
    open: (session) => openSuiteVenue(session, site),
  });
}

/** Checks the options and the target, and plans the run. Nothing is changed until the job is started. */
export async function prepareRun(options: RunOptions, patience?: Patience): Promise<Job> {
  return suiteJob(await findSite(options, patience), options);
}
