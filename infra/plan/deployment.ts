import { chmodSync, cpSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { type Artifact, buildArtifact, isBuilt } from "@lambda-bench/workloads/build/artifact";
import { missingRustTarget } from "@lambda-bench/workloads/build/rust";
import { ARCHITECTURES, lambdaRuntimeOf, type SuiteFunction } from "@lambda-bench/workloads/catalogue";
import { functionName } from "@lambda-bench/workloads/names";
import { binaryProblem } from "./lambda-binary.ts";
import { hasLanguage, howToLeaveOut } from "./matrix.ts";
import { componentId, type PlannedFunction, type PlanRequest } from "./planned-function.ts";
import { requireToolchain } from "./toolchain.ts";

/** The functions of `sst deploy`, each with its own copy of the artifact that also runs locally. */
export async function planDeployment(
  functions: SuiteFunction[],
  { stage, bundlesFolder }: PlanRequest,
): Promise<PlannedFunction[]> {
  if (hasLanguage(functions, "rust")) await requireRust(functions);
  const planned: PlannedFunction[] = [];
  for (const suiteFunction of functions) {
    const { runtime, architecture, workload } = suiteFunction;
    const { folder, handler } = await checkedArtifact(suiteFunction);
    const name = functionName(stage, suiteFunction);
    const bundle = join(bundlesFolder, name);
    copyBundle(folder, bundle);
    planned.push({
      id: componentId(name, stage),
      name,
      workload,
      runtime: lambdaRuntimeOf(runtime),
      architecture,
      handler,
      bundle,
    });
  }
  return planned;
}

async function requireRust(functions: SuiteFunction[]): Promise<void> {
  await requireToolchain("rust");
  for (const architecture of new Set(functions.map((one) => one.architecture))) {
    const problem = missingRustTarget(architecture);
    const others = ARCHITECTURES.filter((other) => other !== architecture);
    if (problem)
      throw new Error(`${problem} ${howToLeaveOut("rust")} or LAMBDA_BENCH_ARCH=${others.join(",")}`);
  }
}

async function checkedArtifact({
  runtime: { language },
  architecture,
  workload,
}: SuiteFunction): Promise<Artifact> {
  const request = { language, workload, architecture, forLambda: true };
  if (language !== "rust") return buildArtifact(request);
  if (!isBuilt(request))
    console.log(`Building Rust ${workload} for ${architecture}. A first build takes minutes.`);
  const artifact = await buildArtifact(request);
  const problem = binaryProblem(readFileSync(join(artifact.folder, artifact.handler)), architecture);
  if (problem)
    throw new Error(
      `The Rust ${workload} binary ${problem}. Remove any linker settings from your Cargo configuration, delete ${artifact.folder} and deploy again. ${howToLeaveOut("rust")}`,
    );
  return artifact;
}

/** SST writes a file of its own into each bundle, so no two functions can share a folder. */
function copyBundle(from: string, to: string): void {
  rmSync(to, { recursive: true, force: true });
  cpSync(from, to, { recursive: true });
  // The zip keeps modes, and Lambda runs as another user, whom a strict umask would lock out.
  for (const path of readdirSync(to, { recursive: true, encoding: "utf8" })) chmodSync(join(to, path), 0o755);
}
