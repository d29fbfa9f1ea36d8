// Installs the package outside the checkout, as users would, and runs it. The git form sees only what is committed.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { install, ROOT } from "./install.js";

const SMALL_RUN = "--workload cpu-intensive,light --iterations 1000 --memory 1769 --sandboxes 1 --warm 1";
const CONSUMER = `import { loadRun, type ResultDocument, summarise } from "lambda-bench";
const document: ResultDocument = summarise(await loadRun());
// @ts-expect-error: the types must not have fallen back to any
const wrong: number | undefined = document.results[0]?.architecture;
console.log(document.status, typeof wrong);
`;

install();
const scratch = mkdtempSync(join(tmpdir(), "lambda-bench-package-"));
const run = (cwd, program, ...args) => execFileSync(program, args, { cwd, encoding: "utf8", stdio: "pipe" });

function check(name, source) {
  const folder = join(scratch, name);
  mkdirSync(folder);
  writeFileSync(join(folder, "package.json"), '{ "type": "module" }');
  run(folder, "npm", "install", "--prefer-offline", source);
  const args = `run --ci --json ${SMALL_RUN}`.split(" ");
  const { results } = JSON.parse(run(folder, "node_modules/.bin/lambda-bench", ...args));
  assert.deepEqual(new Set(results.map((result) => result.outcome)), new Set(["ok"]));
  assert.match(run(folder, "node_modules/.bin/lambda-bench", "report", "--format", "html"), /<canvas|Chart/);

  writeFileSync(join(folder, "consumer.ts"), CONSUMER);
  const tsc = join(ROOT, "node_modules/typescript/bin/tsc");
  run(folder, process.execPath, tsc, ..."consumer.ts --strict --skipLibCheck --module nodenext".split(" "));
  assert.equal(run(folder, process.execPath, "consumer.js"), "completed string\n");
  console.log(
    `Installed from a ${name}: ${results.length} configurations measured, and the library's types hold.`,
  );
}

try {
  run(ROOT, "npm", "pack", "--pack-destination", scratch);
  check("tarball", join(scratch, readdirSync(scratch)[0]));
  check("git-url", `git+${pathToFileURL(ROOT)}`);
} catch (error) {
  console.error(error.stdout ?? "", error.message);
  process.exitCode = 1;
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
