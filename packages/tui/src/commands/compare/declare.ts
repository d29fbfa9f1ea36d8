import type { Declaration } from "../../cli/command.ts";

export const declareCompare: Declaration = (program) => {
  program.command("compare");
};
