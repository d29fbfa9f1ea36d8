import { execFileSync, spawnSync } from "node:child_process";
import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { SOURCE_FOLDERS } from "@lambda-bench/workloads/build/artifact";
import { defaultPython, ensureEnvironment } from "@lambda-bench/workloads/build/python-environment";
import { BOTO3 } from "@lambda-bench/workloads/build/runtime-sdk";
import type { Language, SuiteFunction, Workload } from "@lambda-bench/workloads/catalogue";
import { liveFunctionName } from "@lambda-bench/workloads/names";
import { hasLanguage, howToLeaveOut } from "./matrix.ts";
import { componentId, type PlannedFunction, type PlanRequest } from "./planned-function.ts";
import { requireToolchain } from "./toolchain.ts";

/** The functions of `sst dev`: one for each language and workload, which SST builds, runs and reloads itself. */
export async function planLive(
  functions: SuiteFunction[],
  { stage }: PlanRequest,
): Promise<PlannedFunction[]> {
  if (hasLanguage(functions, "rust")) await requireToolchain("rust");
  const pythonEnvironment = hasLanguage(functions, "python") ? await environmentForUv() : {};
  buildCommandIfStale();

  // The catalogue lists a language's newest runtime last, so that one stays in the map.
  const planned = new Map<string, PlannedFunction>();
  for (const { runtime, workload } of functions) {
    const name = liveFunctionName(stage, runtime.language, workload);
    planned.set(name, {
      id: componentId(name, stage),
      name,
      workload,
      runtime: runtime.id,
      handler: sourceHandler(runtime.language, workload),
      environment: runtime.language === "python" ? pythonEnvironment : {},
    });
  }
  return [...planned.values()];
}

/** The pane runs the command from dist/. SST plans again on every change, so a current build is left alone. */
function buildCommandIfStale(): void {
  const changedMs = (path: string): number => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
  const builtMs = changedMs("dist/main.js");
  const files = readdirSync("packages", { recursive: true, encoding: "utf8" });
  if (files.some((file) => /\.tsx?$/.test(file) && changedMs(join("packages", file)) > builtMs))
    execFileSync(process.execPath, ["scripts/build.js"], { stdio: "inherit" });
}

function sourceHandler(language: Language, workload: Workload): string {
  const folder = SOURCE_FOLDERS[language];
  if (language === "rust") return `${folder}.${workload}`;
  return `${folder}/${language === "python" ? workload.replace("-", "_") : workload}.handler`;
}

/** SST starts a Python handler with `uv run`, which finds boto3 only in an active environment. */
async function environmentForUv(): Promise<Record<string, string>> {
  if (spawnSync("uv", ["--version"]).status !== 0)
    throw new Error(
      `sst dev runs Python through uv. Install it with "pipx install uv". ${howToLeaveOut("python")}`,
    );
  await requireToolchain("python");
  return { VIRTUAL_ENV: await ensureEnvironment(await defaultPython(), [BOTO3]) };
}
