import { spawnSync } from "node:child_process";
import { Lambda, waitUntilFunctionActiveV2 } from "@aws-sdk/client-lambda";
import { hostArchitecture } from "@lambda-bench/workloads/catalogue";
import { zipSync } from "fflate";

export const zipOf = (files) =>
  zipSync(Object.fromEntries(Object.entries(files).map(([name, text]) => [name, Buffer.from(text)])));

/** The real SDK pointed at a local Lambda, with short ways to create a function from text and to invoke it. */
export function driverFor(connection) {
  const lambda = new Lambda({ ...connection, maxAttempts: 1 });
  let made = 0;

  async function create(files, settings = {}) {
    const { FunctionName } = await lambda.createFunction({
      FunctionName: `function-${++made}`,
      Role: "role",
      Runtime: `nodejs${Number.parseInt(process.versions.node, 10)}.x`,
      Handler: "index.handler",
      Architectures: [hostArchitecture()],
      MemorySize: 1769,
      Timeout: 60,
      Code: { ZipFile: zipOf(files) },
      ...settings,
    });
    await waitUntilFunctionActiveV2({ client: lambda, minDelay: 0.02, maxWaitTime: 60 }, { FunctionName });
    return FunctionName;
  }

  /** `report` holds the REPORT line's fields by label, as numbers where they are numbers. */
  async function invoke(FunctionName, event = {}, input = {}) {
    const answer = await lambda.invoke({
      FunctionName,
      Payload: JSON.stringify(event),
      LogType: "Tail",
      ...input,
    });
    const log = Buffer.from(answer.LogResult, "base64").toString();
    const fields = (/^REPORT (.*)/m.exec(log)?.[1] ?? "").split("\t").map((field) => field.split(": "));
    const report = Object.fromEntries(
      fields.map(([label, text]) => [label, Number.parseFloat(text) || text]),
    );
    return {
      result: JSON.parse(answer.Payload.transformToString()),
      failed: !!answer.FunctionError,
      log,
      report,
    };
  }

  return { lambda, create, invoke };
}

/** A process that has ended but is still to be reaped does not count. */
export function isAlive(pid) {
  const { stdout, error } = spawnSync("ps", ["-o", "stat=", "-p", pid], { encoding: "utf8" });
  if (error) throw error;
  return /^[^Z]/.test(stdout.trim());
}
