import type { Declaration } from "../../cli/command.ts";

export const declareLogs: Declaration = (program) => {
  program.command("logs");
};
