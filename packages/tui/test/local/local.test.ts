import { execFileSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { describe, expect, onTestFinished, test } from "vitest";
import { runCli, scratchFolder, startCli } from "../../../../test-support/cli.ts";
import { driverFor, isAlive } from "../../../../test-support/local-lambda.ts";
import { listenOnLoopback } from "../../../bench/src/local/api/server.ts";

async function startLocal(args) {
  const temporary = scratchFolder();
  const cli = startCli(["local", ...args], { cwd: scratchFolder(), env: { TMPDIR: temporary } });
  await cli.printed(/Ready, with/);
  await cli.printed(/AWS_SECRET_ACCESS_KEY=\w+\n/);
  const shell = `${cli.output.stdout} exec "$0" -p "JSON.stringify(process.env)"`;
  const before = { ...process.env, AWS_PROFILE: "work" };
  const env = JSON.parse(execFileSync("sh", ["-c", shell, process.execPath], { env: before }));
  const credentials = { accessKeyId: env.AWS_ACCESS_KEY_ID, secretAccessKey: env.AWS_SECRET_ACCESS_KEY };
  const driver = driverFor({ endpoint: env.AWS_ENDPOINT_URL, region: env.AWS_REGION, credentials });
  return { cli, env, driver, temporary };
}

function descendantsOf(pid) {
  const listing = execFileSync("ps", ["-A", "-o", "pid=", "-o", "ppid="], { encoding: "utf8" });
  const pairs = [...listing.matchAll(/(\d+) +(\d+)/g)];
  const found = [String(pid)];
  for (const parent of found)
    found.push(...pairs.filter((pair) => pair[2] === parent).map((pair) => pair[1]));
  return found.slice(1).map(Number);
}

test("its printed lines point a shell at it, so that a stage can be run there", async () => {
  const { env } = await startLocal(["--runtime", "node", "--workload", "cpu-intensive"]);
  expect(env.AWS_PROFILE).toBeUndefined();
  const plan = "--memory 1769 --sandboxes 2 --warm 1 --iterations 1000".split(" ");
  const run = await runCli(["run", "--stage", "local", "--ci", "--json", ...plan], {
    cwd: scratchFolder(),
    env,
  });
  expect(run.code, run.stderr).toBe(0);
  expect(JSON.parse(run.stdout)).toMatchObject({
    target: "local",
    results: [{ workload: "cpu-intensive", outcome: "ok", cold: { count: 2 }, warm: { count: 2 } }],
  });
});

describe("no process or file is left", () => {
  const WITH_CHILDREN = `
    const start = (detached) => require("child_process").spawn("sleep", ["600"], { detached, stdio: "ignore" });
    start(false);
    start(process.platform === "linux");
    exports.handler = async (spin) => { while (spin); return process.ppid };`;

  test.each([
    ["Ctrl-C", "SIGINT", "command", { code: 130 }],
    ["kill -9 of the command", "SIGKILL", "command", { signal: "SIGKILL" }],
    [
      "kill -9 of the local Lambda",
      "SIGKILL",
      "server",
      { code: 1, stderr: expect.stringMatching(/ended: SIGKILL/) },
    ],
  ])("after %s", async (_, signal, victim, ending) => {
    const { cli, driver, temporary } = await startLocal(["--empty"]);
    const frozen = await driver.create({ "index.js": WITH_CHILDREN });
    const busy = await driver.create({ "index.js": WITH_CHILDREN }, { MemorySize: 128 });
    const { result: server } = await driver.invoke(frozen, false);
    await driver.invoke(busy, false);
    await driver.lambda.invoke({ FunctionName: busy, Payload: "true", InvocationType: "Event" });
    const processes = descendantsOf(cli.child.pid);
    // The local Lambda, its watchdog, and two sandboxes of three processes each.
    expect(processes.length).toBeGreaterThanOrEqual(8);
    expect(readdirSync(temporary)).not.toEqual([]);

    process.kill(victim === "server" ? server : cli.child.pid, signal);
    expect(await cli.finished).toMatchObject(ending);
    await expect.poll(() => processes.filter(isAlive), { timeout: 30_000 }).toEqual([]);
    expect(readdirSync(temporary)).toEqual([]);
  });
});

test.each([
  [["--port", "70000"], /from 0 to 65535/],
  [["--runtime", "cobol"], /--runtime does not take "cobol"/],
  [["--workload", "heavy"], /heavy.*cpu-intensive/],
  [["--empty", "--runtime", "node"], /cannot be used with/],
])("local %j is bad input", async (args, message) => {
  const { code, stdout, stderr } = await runCli(["local", ...args], { cwd: scratchFolder() });
  expect([code, stdout]).toEqual([2, ""]);
  expect(stderr).toMatch(message);
});

test("a port in use is bad input", async () => {
  const other = await listenOnLoopback(() => {});
  onTestFinished(other.close);
  const [, port] = other.address.split(":");
  const { code, stderr } = await runCli(["local", "--empty", "--port", port], { cwd: scratchFolder() });
  expect(code).toBe(2);
  expect(stderr).toContain(`Port ${port} is in use`);
});
