import { type Declaration, examples } from "../../cli/command.ts";
import { addAwsFlags, addOutputFlags, type OutputFlags } from "../../cli/flags.ts";
import { number } from "../../cli/parsers.ts";

export interface RunsFlags extends OutputFlags {
  stage?: string;
  function?: string;
  memory?: number;
  limit?: number;
  region?: string;
  profile?: string;
}

export const declareRuns: Declaration = (program, exit) => {
  const command = program
    .command("runs")
    .summary("list stored runs, or one function's history")
    .description("List stored runs, newest first: this folder's, or with --stage the whole team's.")
    .argument("[run]", "list this run's configurations instead: an id, a unique prefix or a run file")
    .option("--stage <name>", "the runs of a stage, with those in its shared history")
    .option("--function <name>", "list this function's figures in every run instead")
    .option("--memory <mb>", "with --function: at this size only", number)
    .option("--limit <n>", "the most rows to show (default: 20 runs in a table, otherwise all)", number);
  addOutputFlags(addAwsFlags(command))
    .addHelpText(
      "after",
      examples(
        ["runs", "The runs made in this folder"],
        ["runs --stage bench --limit 50", "The team's runs of a stage"],
        [
          "runs --stage bench --function lambda-bench-bench-rust-arm64-light --memory 512",
          "One configuration over time",
        ],
      ),
    )
    .action(async (reference: string | undefined, flags: RunsFlags) =>
      exit(await (await import("./action.ts")).runsAction(reference, flags)),
    );
};
