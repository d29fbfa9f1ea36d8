import { type Declaration, examples } from "../../cli/command.ts";
import { addAwsFlags, addOutputFlags, type OutputFlags } from "../../cli/flags.ts";

export interface DoctorFlags extends OutputFlags {
  stage?: string;
  region?: string;
  profile?: string;
}

export const declareDoctor: Declaration = (program, exit) => {
  const command = program
    .command("doctor")
    .summary("check toolchains, and with --stage credentials, permissions and the deployment")
    .description(
      "Check whether runs can work, and say how to mend what is wrong. It changes and runs nothing.",
    )
    .option("--stage <name>", "also check credentials, permissions and this deployed stage");
  addOutputFlags(addAwsFlags(command))
    .addHelpText(
      "after",
      examples(
        ["doctor", "Which languages this machine can run"],
        ["doctor --stage bench --profile work", "Whether a run on AWS would work"],
      ),
    )
    .action(async (flags: DoctorFlags) => exit(await (await import("./action.ts")).doctorAction(flags)));
};
