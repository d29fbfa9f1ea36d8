import { randomBytes } from "node:crypto";
import { cpus } from "node:os";
import { projectVersion } from "@lambda-bench/workloads/locations";
import { FORMAT_VERSION, type RunHeader } from "./records.ts";

type HeaderFacts = Pick<RunHeader, "command" | "target" | "region" | "plan"> &
  Partial<Pick<RunHeader, "notes" | "account" | "stage" | "profile">>;

export function thisHost(): RunHeader["host"] {
  const processors = cpus();
  return {
    platform: `${process.platform}-${process.arch}`,
    cpu: processors[0]?.model.trim() ?? "unknown",
    cores: processors.length,
    node: process.versions.node,
  };
}

/** The first line of a new run. Its id starts with the UTC time, so ids sort by age. */
export function newHeader({ command, target, region, plan, ...optional }: HeaderFacts): RunHeader {
  const createdAt = new Date().toISOString();
  const time = createdAt.slice(0, 19).replace(/[-:]/g, "").replace("T", "-");
  return {
    type: "run",
    formatVersion: FORMAT_VERSION,
    runId: `${time}-${randomBytes(3).toString("hex")}`,
    command,
    target,
    createdAt,
    toolVersion: projectVersion(),
    notes: optional.notes ?? null,
    region,
    account: optional.account ?? null,
    stage: optional.stage ?? null,
    profile: optional.profile ?? null,
    host: thisHost(),
    plan,
  };
}
