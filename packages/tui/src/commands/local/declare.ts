import type { Workload } from "@lambda-bench/workloads/catalogue";
import { InvalidArgumentError, Option } from "commander";
import { type Declaration, examples } from "../../cli/command.ts";
import { list } from "../../cli/parsers.ts";

export interface LocalFlags {
  port?: number;
  runtime?: string[];
  workload?: Workload[];
  empty?: boolean;
}

function port(text: string): number {
  if (/^\d{1,5}$/.test(text) && Number(text) <= 65_535) return Number(text);
  throw new InvalidArgumentError("Give a whole number from 0 to 65535.");
}

export const declareLocal: Declaration = (program, exit) => {
  program
    .command("local")
    .summary("keep the local Lambda up, for any AWS client")
    .description(
      "Keep the local Lambda up until Ctrl-C, with the suite deployed as stage local, and print the " +
        "shell lines that point any AWS client at it.",
    )
    .option("--port <n>", "the port on 127.0.0.1 (default: a free one)", port)
    .option("--runtime <list>", "identifiers such as nodejs22.x, or node, python, rust", list)
    .option("--workload <list>", "cpu-intensive, memory-intensive, light", list)
    .addOption(new Option("--empty", "deploy no functions").conflicts(["runtime", "workload"]))
    .addHelpText(
      "after",
      examples(
        ["local > local.env", 'Keep it up; ". ./local.env" then points another shell at it'],
        ["local --empty --port 9001", "A Lambda endpoint for functions of your own"],
      ),
    )
    .action(async (flags: LocalFlags) => exit(await (await import("./action.ts")).localAction(flags)));
};
