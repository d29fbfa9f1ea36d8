import { compare } from "@lambda-bench/bench/report/compare/compare";
import type { CompareOptions } from "@lambda-bench/bench/report/compare/document";
import { type CompareFormat, renderComparison } from "@lambda-bench/bench/report/compare/render";
import { COMPARE_FORMATS } from "@lambda-bench/bench/report/formats";
import { loadRun } from "@lambda-bench/bench/store/load";
import { EXIT } from "../../cli/command.ts";
import { deliver } from "../report/deliver.ts";
import { chooseFormat, type ReportingFlags } from "../report/options.ts";

type CompareFlags = ReportingFlags<CompareFormat> & CompareOptions;

export async function compareRuns(base: string, head: string, flags: CompareFlags): Promise<number> {
  const format = chooseFormat(flags, COMPARE_FORMATS);
  const where = { cwd: process.cwd(), stage: flags.stage, region: flags.region, profile: flags.profile };
  const comparison = compare(await loadRun(base, where), await loadRun(head, where), flags);
  await deliver(flags, renderComparison(comparison, format), (other) => renderComparison(comparison, other));
  const { gate } = comparison;
  // A build's log should say why it stopped, wherever the comparison went.
  if (gate && (flags.out || format === "json")) process.stderr.write(`Gate: ${gate.status}\n`);
  return gate?.blocks ? EXIT.gateFailed : EXIT.done;
}
