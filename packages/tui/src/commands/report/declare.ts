import type { Declaration } from "../../cli/command.ts";

export const declareReport: Declaration = (program) => {
  program.command("report");
};
