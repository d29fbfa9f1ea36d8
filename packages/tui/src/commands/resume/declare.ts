import { type Declaration, examples } from "../../cli/command.ts";
import { addJobFlags, type JobFlags } from "../../cli/flags.ts";

export interface ResumeFlags extends JobFlags {
  abandon?: boolean;
  budget?: number;
  profile?: string;
  payload?: string;
  payloadFile?: string;
  input?: string;
}

export const declareResume: Declaration = (program, exit) => {
  const command = program
    .command("resume")
    .summary("finish an interrupted run or tune, or undo its changes")
    .description("Finish an interrupted run or tune. No finished round is measured again.")
    .argument("[run]", "an id, a unique prefix or a run file (default: the latest unfinished)")
    .option("--abandon", "only undo its changes, and keep its samples")
    .option("--profile <name>", "the AWS profile (default: the run's own)")
    .option("--payload <json>", "a tune's payload again, since runs store only its hash")
    .option("--payload-file <source>", "the same from a path, - or s3://bucket/key")
    .option("--input <file>", "a tune's Power Tuning input, if it has moved");
  addJobFlags(command)
    .addHelpText(
      "after",
      examples(
        ["resume", "Go on with the latest unfinished run"],
        ["resume --budget 20", "Go on after a run has stopped at its budget"],
        ["resume 20261220-1015 --abandon", "Restore its functions, and measure no more"],
      ),
    )
    .action(async (reference: string | undefined, flags: ResumeFlags) =>
      exit(await (await import("./action.ts")).resumeAction(reference, flags)),
    );
};
