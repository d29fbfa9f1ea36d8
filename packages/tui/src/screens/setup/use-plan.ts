import { messageOf } from "@lambda-bench/bench/errors";
import type { Preview } from "@lambda-bench/bench/job";
import type { RunOptions } from "@lambda-bench/bench/plan/options";
import { planRun } from "@lambda-bench/bench/plan/plan-run";
import { findSite } from "@lambda-bench/bench/plan/prepare-run";
import type { Site } from "@lambda-bench/bench/plan/site";
import { useEffect, useMemo, useState } from "react";

/** All are missing while the site is being looked for. */
export interface Planned {
  site?: Site;
  preview?: Preview;
  /** Why there is no site, or no plan. */
  problem?: string;
}

/** Finds the site once for each target, and plans again at every change. Also gives the way to look again. */
export function usePlan(options: RunOptions): [Planned, () => void] {
  const { stage, live, region, profile } = options;
  const [attempt, setAttempt] = useState(0);
  const target = useMemo(
    () => ({ stage, live, region, profile, attempt }),
    [stage, live, region, profile, attempt],
  );
  const [found, setFound] = useState<Planned & { target?: object }>({});

  useEffect(() => {
    let wanted = true;
    findSite(target).then(
      (site) => wanted && setFound({ target, site }),
      (error: unknown) => wanted && setFound({ target, problem: messageOf(error) }),
    );
    return () => {
      wanted = false;
    };
  }, [target]);

  const planned = useMemo((): Planned => {
    if (found.target !== target) return {};
    const { site } = found;
    try {
      return site ? { site, preview: planRun(site, options) } : found;
    } catch (error) {
      return { site, problem: messageOf(error) };
    }
  }, [found, target, options]);
  return [planned, () => setAttempt(attempt + 1)];
}
