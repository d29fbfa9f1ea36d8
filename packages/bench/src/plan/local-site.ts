import { hostArchitecture, WORKLOADS } from "@lambda-bench/workloads/catalogue";
import { functionName } from "@lambda-bench/workloads/names";
import { findLocalRuntimes } from "@lambda-bench/workloads/toolchains";
import { InputError } from "../errors.ts";
import type { Account } from "../lambda/account.ts";
import { LOCAL_ACCOUNT } from "../local/connection.ts";
import type { AwsOptions } from "./options.ts";
import type { Site } from "./site.ts";

export const LOCAL_STAGE = "local";

/** Whether a stage is that of `lambda-bench local`, which SST has nothing to do with. */
export function isKeptUpLocally(stage: string | null, account: Account | null): boolean {
  return stage === LOCAL_STAGE && account?.id === LOCAL_ACCOUNT;
}

/** A local run has no region, only that of the prices which it shows. */
export function priceRegion({ region }: AwsOptions): string {
  return region || process.env.AWS_REGION || process.env.AWS_DEFAULT_REGION || "us-east-1";
}

/** What this machine can run. It calls nothing, and starts nothing. */
export async function findLocalSite(options: AwsOptions): Promise<Site> {
  const architecture = hostArchitecture();
  if (!architecture || process.platform === "win32") {
    throw new InputError(
      "The local Lambda needs Linux or macOS on arm64 or x86_64; on Windows, use WSL. To measure on AWS, add --stage NAME.",
    );
  }
  const { available, missing } = await findLocalRuntimes();
  const functions = available.flatMap(({ runtime, version }) =>
    WORKLOADS.map((workload) => {
      const suiteFunction = { runtime, architecture, workload };
      return { ...suiteFunction, name: functionName(LOCAL_STAGE, suiteFunction), version };
    }),
  );
  return { target: "local", region: priceRegion(options), stage: null, account: null, functions, missing };
}
