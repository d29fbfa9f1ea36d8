import type { Command } from "commander";

export const EXIT = { done: 0, unfinished: 1, badInput: 2, gateFailed: 3, interrupted: 130 } as const;

/**
 * Declares one command. So that `--help` stays fast, a declaration imports nothing heavy: its action
 * imports the code that does the work, and passes that code's exit code to `exit`.
 */
export type Declaration = (program: Command, exit: (code: number) => void) => void;

/** Help text for `addHelpText("after", ...)`. */
export function examples(...lines: [command: string, purpose: string][]): string {
  return `\nExamples:\n${lines.map(([command, purpose]) => `  # ${purpose}\n  lambda-bench ${command}`).join("\n")}`;
}
