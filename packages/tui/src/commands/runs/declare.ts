import type { Declaration } from "../../cli/command.ts";

export const declareRuns: Declaration = (program) => {
  program.command("runs");
};
