import { spawn } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { onTestFinished } from "vitest";

export const BIN = fileURLToPath(new URL("../bin/lambda-bench.js", import.meta.url));

/** An empty folder that is removed when the test ends. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), "lambda-bench-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));
  return folder;
}

/** Starts the built command. `printed` waits for a pattern on either stream. */
export function startCli(args, { cwd, env = {}, input = "" }) {
  const child = spawn(process.execPath, [BIN, ...args], { cwd, env: { ...process.env, ...env } });
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) {
    child[name].setEncoding("utf8").on("data", (text) => {
      output[name] += text;
      child.emit("printed");
    });
  }
  child.stdin.on("error", () => {}).end(input);
  const finished = new Promise((resolve) => {
    child.on("close", (code, signal) => resolve({ code, signal, ...output }));
  });
  const printed = (pattern) =>
    new Promise((resolve, reject) => {
      const look = () => {
        const match = pattern.exec(output.stdout + output.stderr);
        if (match) resolve(match);
      };
      look();
      child.on("printed", look);
      finished.then(() => reject(new Error(`Ended before printing ${pattern}:\n${output.stderr}`)));
    });
  onTestFinished(() => void child.kill("SIGKILL"));
  return { child, output, finished, printed };
}

/** Runs the built command to its end: `{ code, stdout, stderr }`. */
export const runCli = (args, options) => startCli(args, options).finished;
