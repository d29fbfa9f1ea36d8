import type { Workload } from "@lambda-bench/workloads/catalogue";
import { type Declaration, examples } from "../../cli/command.ts";
import { addMeasuringFlags, type MeasuringFlags } from "../../cli/flags.ts";
import { list, number } from "../../cli/parsers.ts";

export interface RunFlags extends MeasuringFlags {
  stage?: string;
  runtime?: string[];
  workload?: Workload[];
  iterations?: number;
  live?: boolean;
  watch?: boolean;
}

export const declareRun: Declaration = (program, exit) => {
  const command = program
    .command("run")
    .summary("benchmark the suite, locally or on AWS (the default)")
    .description("Benchmark three workloads in TypeScript, Python and Rust: locally, or on AWS with --stage.")
    .option("--stage <name>", "a stage deployed with sst; without it, the run is local")
    .option("--runtime <list>", "identifiers such as nodejs22.x, or node, python, rust", list)
    .option("--workload <list>", "cpu-intensive, memory-intensive, light", list)
    .option("--iterations <n>", "hashes in the cpu-intensive workload", number);
  addMeasuringFlags(command)
    .option("--watch", "measure a handler again, locally, each time that it is saved")
    .option("--live", "check the live functions of sst dev instead of deployed ones")
    .addHelpText(
      "after",
      examples(
        ["run", "A quick local run of everything that this machine has"],
        ["run --runtime node --workload cpu-intensive --memory 256,1024,1769", "One handler at three sizes"],
        ["run --stage bench --preset standard --dry-run", "What a run on AWS would take and cost"],
        ["run --stage bench --ci --json > result.json", "In a pipeline"],
      ),
    )
    .action(async (flags: RunFlags) => exit(await (await import("./action.ts")).runAction(flags)));
};
