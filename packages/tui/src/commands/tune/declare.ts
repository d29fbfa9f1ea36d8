import type { Declaration } from "../../cli/command.ts";

export const declareTune: Declaration = (program) => {
  program.command("tune");
};
