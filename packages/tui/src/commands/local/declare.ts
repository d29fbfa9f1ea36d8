import type { Declaration } from "../../cli/command.ts";

export const declareLocal: Declaration = (program) => {
  program.command("local");
};
