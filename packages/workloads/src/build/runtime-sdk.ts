// Lambda's Node.js and Python runtimes bring an AWS SDK, which artifacts leave out. These stand in for it locally.
import { createRequire } from "node:module";
import { join, sep } from "node:path";
import { projectRoot } from "../locations.ts";
import type { LocalRuntime } from "../toolchains.ts";
import { ensureEnvironment, environmentFolder } from "./python-environment.ts";
import type { BuildOptions } from "./tool.ts";

/** This release, or the last one that supports an older Python. */
export const BOTO3 = "boto3<=1.45.5";

/** The folder for NODE_PATH or PYTHONPATH. Python's exists once `ensureRuntimeSdk` has run. */
export function runtimeSdkFolder({ runtime, executable }: LocalRuntime): string | null {
  if (executable === null) return null;
  if (runtime.language === "python")
    return join(environmentFolder(executable, [BOTO3]), "lib", runtime.id, "site-packages");
  const entry = createRequire(join(projectRoot(), "package.json")).resolve("@aws-sdk/client-dynamodb");
  return entry.slice(0, entry.lastIndexOf(`${sep}@aws-sdk${sep}`));
}

export async function ensureRuntimeSdk(
  { runtime, executable }: LocalRuntime,
  options: BuildOptions = {},
): Promise<void> {
  if (runtime.language === "python" && executable !== null)
    await ensureEnvironment(executable, [BOTO3], options);
}
