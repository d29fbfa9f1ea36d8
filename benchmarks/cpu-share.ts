// Does the local Lambda slow a function by 1769 / MB, as AWS does, and leave its init alone?
import "../test-support/no-aws.ts";
import { Lambda, waitUntilFunctionUpdatedV2 } from "@aws-sdk/client-lambda";
import { clientConfig } from "@lambda-bench/bench/lambda/clients";
import { startLocalLambda } from "@lambda-bench/bench/local/start";
import { deploySuiteFunction } from "@lambda-bench/bench/local/suite";
import { seededRandom, shuffled } from "@lambda-bench/bench/stats/seeded";
import { hostArchitecture, LANGUAGES } from "@lambda-bench/workloads/catalogue";

const FULL_MB = 1769;
const SMALLER_MB = [128, 256, 512, 1024];
const ROUNDS = 7;
/** Each is well under a second of work, so that 128 MB does not take minutes. */
const ITERATIONS = { node: 100_000, python: 100_000, rust: 1_000_000 };

const local = await startLocalLambda({ onNotice: console.log });
const lambda = new Lambda(clientConfig(local.connection, 0));
const random = seededRandom(1);

async function invoke(FunctionName, iterations, label) {
  const Payload = JSON.stringify({ iterations });
  const { LogResult, FunctionError } = await lambda.invoke({ FunctionName, Payload, LogType: "Tail" });
  const log = Buffer.from(LogResult, "base64").toString();
  if (FunctionError) throw new Error(log);
  return Number(log.split(`\t${label}: `)[1].split(" ")[0]);
}

async function round(FunctionName, iterations, memoryMB) {
  await lambda.updateFunctionConfiguration({ FunctionName, MemorySize: memoryMB });
  await waitUntilFunctionUpdatedV2({ client: lambda, minDelay: 0.03, maxWaitTime: 60 }, { FunctionName });
  const initMs = await invoke(FunctionName, iterations, "Init Duration");
  return { memoryMB, initMs, warmMs: await invoke(FunctionName, iterations, "Duration") };
}

for (const notice of local.notices) console.log(notice);
for (const language of LANGUAGES) {
  const runtime = local.runtimes.available.find((found) => found.runtime.language === language)?.runtime;
  if (!runtime) continue;
  const suiteFunction = { runtime, architecture: hostArchitecture(), workload: "cpu-intensive" };
  const name = await deploySuiteFunction(local, "share", suiteFunction);
  const rounds = [];
  for (let done = 0; done < ROUNDS; done++)
    for (const memoryMB of shuffled([...SMALLER_MB, FULL_MB], random))
      rounds.push(await round(name, ITERATIONS[language], memoryMB));
  // Other work on the machine only ever adds time, so the fastest sandbox is the truest.
  const at = (memoryMB, field) =>
    Math.min(...rounds.filter((one) => one.memoryMB === memoryMB).map((one) => one[field]));

  console.log(
    `${runtime.id} warm at ${FULL_MB} MB: ${at(FULL_MB, "warmMs")} ms (fastest of ${ROUNDS} sandboxes)`,
  );
  for (const memoryMB of SMALLER_MB) {
    const ratio = at(memoryMB, "warmMs") / at(FULL_MB, "warmMs");
    const ideal = FULL_MB / memoryMB;
    const errorPercent = ((ratio / ideal - 1) * 100).toFixed(1);
    const target = `target within 15% of ${ideal.toFixed(2)}x`;
    console.log(
      `${runtime.id} warm at ${memoryMB} MB: ${ratio.toFixed(2)}x, off by ${errorPercent}% (${target})`,
    );
  }
  const inits = [...SMALLER_MB, FULL_MB].map((memoryMB) => at(memoryMB, "initMs").toFixed(1)).join(", ");
  console.log(`${runtime.id} init from 128 to ${FULL_MB} MB: ${inits} ms (target: does not follow memory)`);
}
lambda.destroy();
await local.stop();
