import { RUNTIMES } from "@lambda-bench/workloads/catalogue";
import { liveFunctionName } from "@lambda-bench/workloads/names";
import { expect, test } from "vitest";
import { runCli, scratchFolder } from "../../../test-support/cli.ts";
import { simulatorForTest } from "../../../test-support/simulator/simulator.ts";
import { suiteBehaviour } from "../../../test-support/simulator/suite.ts";

const handler = (response) =>
  suiteBehaviour({ runtime: RUNTIMES[0], workload: "cpu-intensive" }, () => ({
    response: { architecture: "arm64", sandboxId: "", ...response },
  }));

async function runLive(behaviour, args = ["--live"]) {
  const aws = await simulatorForTest();
  const FunctionName = liveFunctionName("me", "node", "cpu-intensive");
  await aws.addFunction({ FunctionName, Runtime: "provided.al2023" }, behaviour);
  const env = { ...aws.env, SST_STAGE: "me" };
  const result = await runCli(["run", "--ci", "--json", ...args], { cwd: scratchFolder(), env });
  return {
    ...result,
    document: JSON.parse(result.stdout),
    operations: aws.calls.map((call) => call.operation),
  };
}

test.each([[["--live"]], [["--stage", "me"]]])(
  "%j checks live functions, and changes and shares nothing",
  async (args) => {
    const { code, stderr, document, operations } = await runLive(handler({}), args);
    expect(document).toMatchObject({ target: "live", status: "completed", results: [{ outcome: "ok" }] });
    expect(stderr).toMatch(/not Lambda's[\s\S]*answered .*"resultHash":"bbcf4de2/);
    expect(operations.filter((each) => /Update|Put|Write/.test(each))).toEqual([]);
    expect(code).toBe(0);
  },
);

test("a live handler that breaks the contract is named", async () => {
  const { code, document } = await runLive(handler({ resultHash: "0" }));
  expect(document.results).toMatchObject([
    { outcome: "error", message: expect.stringContaining("WrongHash") },
  ]);
  expect(code).toBe(1);
});

test("a relay with no dev process behind it is recognised at its first answer", async () => {
  const response = { statusCode: 500, body: "sst dev is not running" };
  const { code, stderr, operations } = await runLive(() => ({ response }));
  expect(stderr).toMatch(/^error: No dev process is behind .* "npx sst dev --stage me"/m);
  expect(operations.filter((each) => each === "Invoke")).toHaveLength(1);
  expect(code).toBe(1);
});
