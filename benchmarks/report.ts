// How long reports take, and how much memory, through the built command.
import "../test-support/no-aws.ts";
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { suiteSubjects, writeSyntheticRun } from "../test-support/synthetic-run.ts";

const BIN = fileURLToPath(new URL("../bin/lambda-bench.js", import.meta.url));
const PRINT_USAGE =
  'data:text/javascript,process.on("exit",()=>console.log(JSON.stringify(process.resourceUsage())))';
const SIZES = [128, 256, 512, 1024, 1769, 2048];
const cwd = mkdtempSync(join(tmpdir(), "lambda-bench-report-"));

/** 48 functions at 6 sizes, with 10 samples a sandbox: 70 sandboxes make 201,600 samples. */
function runFile(sandboxes: number): string {
  return writeSyntheticRun(cwd, { subjects: suiteSubjects(), memorySizesMB: SIZES, sandboxes, warm: 9 });
}

function measure(file: string, ...flags: string[]): { seconds: number; text: string } {
  const started = performance.now();
  const args = ["--import", PRINT_USAGE, BIN, "report", file, ...flags, "--out", "report"];
  const usage = JSON.parse(execFileSync(process.execPath, args, { cwd, encoding: "utf8", stdio: "pipe" }));
  const seconds = (performance.now() - started) / 1000;
  const cpuSeconds = (usage.userCPUTime + usage.systemCPUTime) / 1e6;
  return {
    seconds,
    text: `${seconds.toFixed(2)} s, ${cpuSeconds.toFixed(2)} s of CPU, ${Math.round(usage.maxRSS / 1024)} MB`,
  };
}

try {
  const file = runFile(70);
  const target = "(target under 3 s and 300 MB)";
  for (const format of ["table", "md", "csv", "json"]) {
    console.log(`${format} report on 201,600 samples: ${measure(file, "--format", format).text} ${target}`);
  }
  const small = measure(file, "--format", "html");
  console.log(`html report on 201,600 samples: ${small.text} ${target}`);
  console.log(`csv of 201,600 raw samples: ${measure(file, "--samples").text} ${target}`);
  const large = measure(runFile(700), "--format", "html");
  console.log(`html report on 2,016,000 samples: ${large.text}`);
  console.log(
    `time for ten times the samples: ${(large.seconds / small.seconds).toFixed(1)}x (target at most 12x)`,
  );
} finally {
  rmSync(cwd, { recursive: true, force: true });
}
