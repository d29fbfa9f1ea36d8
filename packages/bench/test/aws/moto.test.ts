import { CreateFunctionCommand, ListFunctionsCommand } from "@aws-sdk/client-lambda";
import { RUNTIMES, suiteFunctions } from "@lambda-bench/workloads/catalogue";
import { functionName } from "@lambda-bench/workloads/names";
import { zipSync } from "fflate";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { runCli, scratchFolder, startCli } from "../../../../test-support/cli.ts";
import { startFaultProxy } from "../../../../test-support/fault-proxy.ts";
import { createResultsTable } from "../../../../test-support/results-table.ts";
import { suiteBehaviour, suiteSettings } from "../../../../test-support/simulator/suite.ts";
import { PAGE_SIZE, startMoto } from "./moto.ts";

const FUNCTIONS = suiteFunctions(RUNTIMES.slice(1), undefined, ["light"]).slice(0, 3);
/** The names of the second start as those of the first do. */
const STAGES = ["a-b", "a"];
const RUN = ["run", "--stage=a", "--ci", "--json", "--memory=256,512", "--sandboxes=2", "--warm=1"];
let moto = null;
let before = [];

async function settings() {
  const { Functions } = await moto.lambda.send(new ListFunctionsCommand({}));
  return Functions.map(({ FunctionName, MemorySize, Environment }) => ({
    FunctionName,
    MemorySize,
    Environment,
  }));
}

async function proxied(options = {}) {
  const proxy = await startFaultProxy(moto.endpoint, options);
  onTestFinished(proxy.stop);
  return { proxy, place: { cwd: scratchFolder(), env: proxy.env } };
}

beforeAll(async () => {
  moto = await startMoto(async ({ FunctionName, MemorySize: memoryMB }, sandboxId) => {
    const each = FUNCTIONS.find((one) => functionName("a", one) === FunctionName);
    return (await suiteBehaviour(each)({ memoryMB, sandboxId, architecture: each.architecture })).response;
  });
  const common = { Role: await moto.createRole("function"), Handler: "index.handler" };
  const Code = { ZipFile: zipSync({ "index.js": new Uint8Array(1) }) };
  for (const stage of STAGES) {
    for (const each of FUNCTIONS) {
      await moto.lambda.send(new CreateFunctionCommand({ ...suiteSettings(stage, each), ...common, Code }));
    }
  }
  await createResultsTable(moto.connection, "a");
  before = await settings();
}, 600_000);

afterAll(() => moto?.stop());

test("a run finds its stage over several pages, resizes, restores, and is shared despite unprocessed items", async () => {
  const rules = [{ operation: "BatchWriteItem", fault: "unprocessed", times: Infinity }];
  const { proxy, place } = await proxied({ rules });
  const { code, stdout, stderr } = await runCli(RUN, place);
  expect([code, stderr]).toEqual([0, expect.not.stringContaining("warning")]);
  const result = JSON.parse(stdout);
  expect(
    result.results.map((each) => [each.function, each.memoryMB, each.cold.count, each.warm.count]),
  ).toEqual(
    FUNCTIONS.flatMap((each) => [256, 512].map((memoryMB) => [functionName("a", each), memoryMB, 2, 2])),
  );
  expect(proxy.calls.filter((call) => call.operation === "ListFunctions")).toHaveLength(
    before.length / PAGE_SIZE,
  );
  expect(await settings()).toEqual(before);

  const colleague = async (...args) =>
    JSON.parse((await runCli([...args, "--stage=a"], { ...place, cwd: scratchFolder() })).stdout);
  const [report, aggregates, history] = await Promise.all([
    colleague("report", result.runId, "--format=json"),
    colleague("runs", result.runId, "--json"),
    colleague("runs", "--function", result.results[0].function, "--memory=256", "--json"),
  ]);
  expect(report).toEqual({ ...result, file: null });
  expect(aggregates.results).toHaveLength(6);
  expect(history.results).toMatchObject([{ runId: result.runId, warm: { durationMs: { mean: 10 } } }]);
});

test("what a killed run left changed is restored", async () => {
  const { proxy, place } = await proxied({
    rules: [{ operation: "Invoke", fault: "hang", times: Infinity }],
  });
  const { child, finished } = startCli(RUN, place);
  const invoked = () => proxy.calls.filter((call) => call.operation === "Invoke").length;
  await expect.poll(invoked, { timeout: 60_000 }).toBe(FUNCTIONS.length);
  child.kill("SIGKILL");
  await finished;
  expect(await settings()).not.toEqual(before);
  expect((await runCli(["resume", "--abandon"], place)).code).toBe(0);
  expect(await settings()).toEqual(before);
});
