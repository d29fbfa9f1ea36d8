import { spawn } from "node:child_process";
import { once } from "node:events";

/** Each line lists all the process groups. The pipe closes when this process ends, even by `kill -9`. */
const SCRIPT = `
trap '' HUP INT TERM
while read -r line; do groups=$line; done
for group in $groups; do kill -s KILL -- "-$group"; done
rm -rf "$1" || { sleep 1; chmod -R u+rwx "$1"; rm -rf "$1"; }
`;

/** A process that outlives this one just long enough to kill every sandbox and remove the work folder. */
export interface Watchdog {
  /** Replaces what `owner` had guarded. */
  guard(owner: object, groups: Iterable<number>): void;
  /** Has it clean up now. */
  release(): Promise<void>;
}

export function startWatchdog(folder: string): Watchdog {
  const child = spawn("/bin/sh", ["-c", SCRIPT, "lambda-bench-watchdog", folder], {
    detached: true,
    stdio: ["pipe", "ignore", "ignore"],
  });
  const exited = once(child, "exit");
  const guarded = new Map<object, string>();
  child.stdin.on("error", () => {});
  return {
    guard(owner, groups): void {
      const list = [...groups].join(" ");
      if (list === (guarded.get(owner) ?? "")) return;
      if (list) guarded.set(owner, list);
      else guarded.delete(owner);
      child.stdin.write(`${[...guarded.values()].join(" ")}\n`);
    },
    async release(): Promise<void> {
      child.stdin.end();
      await exited;
    },
  };
}
