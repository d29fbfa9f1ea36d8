import { spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, readFileSync, renameSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { projectRoot } from "@lambda-bench/workloads/locations";
import { expect, onTestFinished, test, vi } from "vitest";
import { scratchFolder } from "../../../test-support/cli.ts";

/** A copy of the built product, whose handlers a test may edit. */
function copyOfProduct() {
  const root = scratchFolder();
  for (const path of ["package.json", "bin", "dist", "packages/workloads/src", "packages/bench/src/local"]) {
    cpSync(join(projectRoot(), path), join(root, path), { recursive: true });
  }
  symlinkSync(join(projectRoot(), "node_modules"), join(root, "node_modules"));
  return root;
}

test("--watch measures a saved handler again beside its last result, and outlives a broken save", async () => {
  const root = copyOfProduct();
  const flags =
    "--watch --runtime node --workload cpu-intensive,light --memory 1769 --iterations 10 --sandboxes 2";
  const env = { ...process.env, LAMBDA_BENCH_CACHE: join(root, "cache") };
  const child = spawn(process.execPath, ["bin/lambda-bench.js", ...flags.split(" ")], { cwd: root, env });
  onTestFinished(() => void child.kill("SIGKILL"));
  let output = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (text) => (output += text));
  const next = async (pattern) => {
    await vi.waitFor(() => expect(output).toMatch(pattern), { timeout: 90_000 });
    const seen = output;
    output = "";
    return seen;
  };
  const handler = join(root, "packages/workloads/src/handlers/cpu-intensive.ts");
  const original = readFileSync(handler, "utf8");
  // As editors do it: a new file takes the old one's place.
  const save = (text) => {
    writeFileSync(`${handler}~`, text);
    renameSync(`${handler}~`, handler);
  };

  expect(await next(/Watching/)).toMatch(/cpu-intensive.*local[\s\S]*light.*local/);
  save(`${original}\nconst = ;`);
  await next(/error: .*does not compile.*cpu-intensive.ts:\d+/);
  save(`${original}\n// edited\n`);
  const again = await next(/Watching[\s\S]*1769|1769[\s\S]*Watching/);
  expect(again).toMatch(/1769 .* ms .* ms .* ms .*(no clear difference|faster|slower)/);
  expect(again).not.toContain("light");
  child.kill("SIGINT");
  expect(await once(child, "exit")).toEqual([130, null]);
});
