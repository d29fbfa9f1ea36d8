import type { Declaration } from "../../cli/command.ts";

export const declareDoctor: Declaration = (program) => {
  program.command("doctor");
};
