// Lets `npm start`, `npm test` and `npm run bench` work in a fresh clone. It may use nothing but Node.js itself.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("..", import.meta.url));

/** Runs a program in the checkout, and leaves with its exit code if it fails. */
export function step(program, args, stdio = "inherit") {
  const shell = process.platform === "win32" && program === "npm";
  const { status, error } = spawnSync(program, args, { cwd: ROOT, stdio, shell });
  if (error) console.error(`Cannot run ${program}: ${error.message}`);
  if (status !== 0) process.exit(status ?? 1);
}

function requireNode() {
  const [major, minor] = process.versions.node.split(".").map(Number);
  if (major > 20 || (major === 20 && minor >= 19)) return;
  console.error(
    `lambda-bench needs Node.js 20.19 or later, and this is ${process.versions.node}. Update it.`,
  );
  process.exit(1);
}

/** Installs the dependencies, unless those of the lock file are in place. */
export function install() {
  requireNode();
  const lock = join(ROOT, "package-lock.json");
  // npm writes this file last, so an interrupted install lacks it.
  const installed = join(ROOT, "node_modules", ".package-lock.json");
  const stamp = join(ROOT, "node_modules", ".lambda-bench-lock");
  const wanted = createHash("sha256").update(readFileSync(lock)).digest("hex");
  if (existsSync(installed)) {
    const same = existsSync(stamp) && readFileSync(stamp, "utf8") === wanted;
    if (same || statSync(installed).mtimeMs >= statSync(lock).mtimeMs) return;
  }
  console.error("Installing dependencies, once.");
  // To stderr, since stdout is for the result alone.
  step(
    "npm",
    ["ci", "--include=dev", "--ignore-scripts", "--no-audit", "--no-fund", "--loglevel=error"],
    [0, 2, 2],
  );
  writeFileSync(stamp, wanted);
}
