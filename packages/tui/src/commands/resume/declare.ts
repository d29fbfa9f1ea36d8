import type { Declaration } from "../../cli/command.ts";

export const declareResume: Declaration = (program) => {
  program.command("resume");
};
