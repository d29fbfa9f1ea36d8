import type { OutputFlags } from "./flags.ts";

/** Whether somebody is there to answer a question. */
export function canAsk({ ci }: OutputFlags): boolean {
  return !ci && process.stdin.isTTY === true && process.stderr.isTTY === true;
}

/** Whether to open the terminal UI. */
export function wantsScreens(flags: OutputFlags): boolean {
  return canAsk(flags) && !flags.json && process.stdout.isTTY === true && process.env.TERM !== "dumb";
}
