import type { Declaration } from "../../cli/command.ts";

export const declareRun: Declaration = (program) => {
  program.command("run");
};
