import { readdirSync, readFileSync } from "node:fs";
import { prepareResume } from "@lambda-bench/bench/plan/prepare-resume";
import { readRun } from "@lambda-bench/bench/store/run-reader";
import { expect, test } from "vitest";
import { runCli, scratchFolder } from "../../../../test-support/cli.ts";
import { finish, simulatedStage } from "../../../../test-support/engine.ts";
import { differences, grantsOf, PAGE, watchNeeds } from "./policies.ts";

const EXACT = { missing: [], unused: [] };

test("run and resume need their policy and no more, and a reader only its own", async () => {
  const { measure, proxy, cwd, env } = await simulatedStage({ count: 2 });
  const needs = watchNeeds(proxy);
  const { run } = await measure({ onEvent: (event, running) => event.type === "sample" && running.stop() });
  await finish(await prepareResume(readRun(run.file), { cwd }));
  expect(differences(grantsOf("run --stage"), needs)).toEqual(EXACT);

  needs.clear();
  expect((await runCli(["report", "--stage=test"], { cwd: scratchFolder(), env })).code).toBe(0);
  expect(differences(grantsOf("runs --stage"), needs)).toEqual(EXACT);
});

test("doctor tries all of run's policy, and needs only its own beside it", async () => {
  const { proxy, cwd, env } = await simulatedStage();
  const needs = watchNeeds(proxy);
  await runCli(["doctor", "--stage=test"], { cwd, env: { ...env, PATH: cwd } });
  expect(differences(["run --stage", "doctor --stage"].flatMap(grantsOf), needs)).toEqual(EXACT);
});

test("logs --function needs its policy and no more", async () => {
  const { aws, proxy, cwd, env } = await simulatedStage();
  await aws.addFunction({ FunctionName: "orders" }, () => ({}));
  const needs = watchNeeds(proxy);
  await runCli(["logs", "--function=orders"], { cwd, env });
  expect(differences(grantsOf("logs --function"), needs)).toEqual(EXACT);
});

test("every AWS call in the source is on the page, even those that no test above makes", () => {
  const source = new URL("../../src/", import.meta.url);
  const operations = readdirSync(source, { recursive: true })
    .filter((path) => path.endsWith(".ts") && !path.startsWith("local"))
    .flatMap((path) => [...readFileSync(new URL(path, source), "utf8").matchAll(/new (\w+)Command\(/g)])
    .map(([, operation]) => (operation === "Invoke" ? "InvokeFunction" : operation));
  expect(operations).toContain("BatchWriteItem");
  expect(operations.filter((operation) => !new RegExp(`:${operation}\\b`).test(PAGE))).toEqual([]);
});
