import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { driverFor } from "../../../../test-support/local-lambda.ts";
import { startLocalLambda } from "../../src/local/start.ts";

let local = null;
let create = null;
let invoke = null;
let python = null;

beforeAll(async () => {
  local = await startLocalLambda();
  ({ create, invoke } = driverFor(local.connection));
  python = local.runtimes.available.find(({ runtime }) => runtime.language === "python");
});
afterAll(() => local.stop());

const EVENT = { text: "é漢😀" };

describe("a Node.js handler", () => {
  const ESM = "await 0; export const handler = async (event) => event";
  test.each([
    ["CommonJS", { "index.js": "exports.handler = async (event) => event" }],
    ["an .mjs file with top-level await", { "index.mjs": ESM }],
    ["a module by package.json", { "index.js": ESM, "package.json": '{"type":"module"}' }],
    ["a module that imports the runtime's SDK", { "index.mjs": `import "@aws-sdk/client-dynamodb"; ${ESM}` }],
    ["a callback", { "index.js": "exports.handler = (e, c, done) => { setTimeout(done, 5, null, e) }" }],
    [
      "context.succeed",
      { "index.cjs": "setInterval(() => {}, 99); exports.handler = (e, c) => c.succeed(e)" },
    ],
    [
      "a callback that does not wait for the event loop",
      {
        "index.js": `setInterval(() => {}, 99);
          exports.handler = (e, c, done) => { c.callbackWaitsForEmptyEventLoop = false; done(null, e) }`,
      },
    ],
    [
      "a stream",
      {
        "index.js":
          "exports.handler = awslambda.streamifyResponse(async (e, out) => out.end(JSON.stringify(e)))",
      },
    ],
  ])("may be %s", async (_, files) => {
    const name = await create(files);
    expect((await invoke(name, EVENT)).result).toEqual(EVENT);
    expect((await invoke(name, [2])).result).toEqual([2]);
  });

  test("may sit in a folder, and is told of its invocation", async () => {
    const source = "exports.api = { get: async (e, c) => ({ ...c, leftMs: c.getRemainingTimeInMillis() }) }";
    const name = await create({ "src/app.js": source }, { Handler: "src/app.api.get" });
    const ClientContext = Buffer.from(JSON.stringify({ custom: EVENT }, null, 0)).toString("base64");
    const { result, log } = await invoke(name, {}, { ClientContext });
    expect(result).toMatchObject({
      functionName: name,
      memoryLimitInMB: "1769",
      clientContext: { custom: EVENT },
    });
    expect(result.leftMs).toBeGreaterThan(0);
    expect(log).toContain(`REPORT RequestId: ${result.awsRequestId}`);
    expect(log).toContain(`INIT_START Runtime Version: nodejs:${process.versions.node}`);
  });

  test.each([
    ["exports.handler = async () => { throw new RangeError('no') }", "RangeError"],
    ["exports.handler = (e, c, done) => done('no')", "string"],
    ["exports.handler = () => new Promise(() => setTimeout(() => null.x))", "TypeError"],
    ["exports.handler = () => new Promise(() => {})", "Runtime.NodeJsExit"],
    ["exports.handler = async () => 'x'.repeat(7e6)", "Function.ResponseSizeTooLarge"],
    ["exports.other = 1", "Runtime.HandlerNotFound"],
    ["require('absent')", "Runtime.ImportModuleError"],
    ["exports.handler = (", "Runtime.UserCodeSyntaxError"],
  ])("%s fails as %s", async (source, errorType) => {
    expect(await invoke(await create({ "index.js": source }))).toMatchObject({
      failed: true,
      result: { errorType },
    });
  });

  test("takes and gives megabytes, and its tail keeps the report", async () => {
    const name = await create({ "index.js": "exports.handler = async (e) => { console.log(e); return e }" });
    const event = "é".repeat(1_000_000);
    const { result, log, report } = await invoke(name, event);
    expect(result === event).toBe(true);
    expect(log).not.toContain("START");
    expect(report["Memory Size"]).toBe(1769);
  });
});

describe("a Python handler", () => {
  const createPython = (source) =>
    create({ "app/main.py": source }, { Runtime: python.runtime.id, Handler: "app/main.run" });

  test("gets its event and context, and its output is logged", async (context) => {
    if (!python) context.skip("Python is not installed");
    const name = await createPython(
      "from decimal import Decimal\ndef run(e, c):\n  print('hello')\n  return [e, c.function_name, Decimal('1.5')]",
    );
    const { result, log } = await invoke(name, EVENT);
    expect(result).toEqual([EVENT, name, 1.5]);
    expect(log).toMatch(/\nhello\nEND RequestId/);
    expect(log).toContain(`Runtime Version: python:${python.version}`);
  });

  test.for([
    ["def run(e, c): raise KeyError('no')", "KeyError"],
    ["def run(e, c): return {1}", "Runtime.MarshalError"],
    ["import absent", "Runtime.ImportModuleError"],
    ["other = 1", "Runtime.HandlerNotFound"],
    ["def run(", "Runtime.UserCodeSyntaxError"],
  ])("%s fails as %s", async ([source, errorType], context) => {
    if (!python) context.skip("Python is not installed");
    expect(await invoke(await createPython(source))).toMatchObject({ failed: true, result: { errorType } });
  });
});

test("a bootstrap that answers once and ends has a cold start every time", async () => {
  const client = `const base = "http://" + process.env.AWS_LAMBDA_RUNTIME_API + "/2018-06-01/runtime/invocation/";
    const next = await fetch(base + "next");
    const id = next.headers.get("lambda-runtime-aws-request-id");
    await fetch(base + id + "/response", { method: "POST", body: await next.text() });
    process.exit();`;
  const files = { bootstrap: `#!/bin/sh\n"${process.execPath}" client.mjs`, "client.mjs": client };
  const name = await create(files, { Runtime: "provided.al2023" });
  for (const event of [1, 2]) {
    const { result, report } = await invoke(name, event);
    expect([result, report["Init Duration"]]).toEqual([event, expect.any(Number)]);
  }
});

test("a package with no bootstrap says so", async () => {
  const { failed, log } = await invoke(await create({ other: "" }, { Runtime: "provided.al2023" }));
  expect(failed).toBe(true);
  expect(log).toMatch(/bootstrap: (not found|No such file)/);
});
