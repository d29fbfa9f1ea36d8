import { DynamoDB } from "@aws-sdk/client-dynamodb";
import { Lambda } from "@aws-sdk/client-lambda";
import { STS } from "@aws-sdk/client-sts";
import { describe, expect, test, vi } from "vitest";
import { simulatorForTest } from "../../../../test-support/simulator/simulator.ts";

const FunctionName = "orders";
const ARN = "arn:aws:lambda:us-east-1:123456789012:function:orders";
const refusal = (name, httpStatusCode) => ({ name, $metadata: { httpStatusCode } });

async function setUp(settings = {}, options = {}) {
  const aws = await simulatorForTest(options);
  await aws.addFunction({ FunctionName, ...settings }, ({ memoryMB }) => ({ response: memoryMB }));
  const lambda = new Lambda({ ...aws.connection, maxAttempts: 1 });
  const memoryServed = async (name = FunctionName) =>
    JSON.parse((await lambda.invoke({ FunctionName: name })).Payload.transformToString());
  const ready = (name = FunctionName) =>
    vi.waitFor(() => expect(aws.configurationOf(name).LastUpdateStatus).toBe("Successful"), 20_000);
  return { aws, lambda, memoryServed, ready };
}

describe("an update", () => {
  test("shows at once, serves the old settings meanwhile, and shuts out other changes", async () => {
    const { lambda, memoryServed } = await setUp({}, { updateMs: 600_000 });
    const updated = await lambda.updateFunctionConfiguration({ FunctionName, MemorySize: 512 });
    expect(updated).toMatchObject({ MemorySize: 512, State: "Active", LastUpdateStatus: "InProgress" });
    expect(await memoryServed()).toBe(128);
    for (const change of [
      () => lambda.updateFunctionConfiguration({ FunctionName, MemorySize: 256 }),
      () => lambda.publishVersion({ FunctionName }),
      () => lambda.tagResource({ Resource: ARN, Tags: { team: "a" } }),
    ])
      await expect(change()).rejects.toMatchObject(refusal("ResourceConflictException", 409));
  });

  test("changes the revision again when it completes", async () => {
    const { lambda, memoryServed, ready } = await setUp();
    const { RevisionId } = await lambda.updateFunctionConfiguration({ FunctionName, MemorySize: 512 });
    await ready();
    expect(await memoryServed()).toBe(512);
    await expect(lambda.updateFunctionConfiguration({ FunctionName, RevisionId })).rejects.toMatchObject(
      refusal("PreconditionFailedException", 412),
    );
    const current = await lambda.getFunctionConfiguration({ FunctionName });
    await lambda.updateFunctionConfiguration({ FunctionName, RevisionId: current.RevisionId });
  });

  test("that fails leaves the old settings serving, and can be made again", async () => {
    const { aws, lambda, memoryServed, ready } = await setUp();
    aws.failNextUpdate();
    await lambda.updateFunctionConfiguration({ FunctionName, MemorySize: 512 });
    await vi.waitFor(() => expect(aws.configurationOf(FunctionName).LastUpdateStatus).toBe("Failed"), 20_000);
    expect(await memoryServed()).toBe(128);
    await lambda.updateFunctionConfiguration({ FunctionName, MemorySize: 512 });
    await ready();
    expect(await memoryServed()).toBe(512);
  });

  test("is refused above the account's memory, above 4 KB of variables, or with a reserved one", async () => {
    const { lambda } = await setUp({}, { maxMemoryMB: 3008 });
    const update = (settings) => lambda.updateFunctionConfiguration({ FunctionName, ...settings });
    const sized = (bytes) => ({
      Environment: { Variables: { KEY: "s".repeat(bytes - '{"KEY":""}'.length) } },
    });
    await expect(update({ MemorySize: 3009 })).rejects.toMatchObject({
      name: "ValidationException",
      message: expect.stringContaining("less than or equal to 3008"),
    });
    await expect(update({ MemorySize: 64 })).rejects.toMatchObject(refusal("ValidationException", 400));
    await expect(update(sized(4097))).rejects.toThrow(/exceeded the 4KB limit.*ssss/);
    await expect(update({ Environment: { Variables: { AWS_REGION: "x" } } })).rejects.toThrow(/reserved/);
    await update(sized(4096));
  });

  test("that is undone leaves the account as it was", async () => {
    const { aws, lambda, ready } = await setUp();
    const before = aws.snapshot();
    await lambda.updateFunctionConfiguration({ FunctionName, Environment: { Variables: { MARK: "1" } } });
    await ready();
    expect(aws.snapshot()).not.toEqual(before);
    await lambda.updateFunctionConfiguration({ FunctionName, Environment: { Variables: {} } });
    await ready();
    expect(aws.snapshot()).toEqual(before);
  });
});

describe("versions and aliases", () => {
  test("publishing with nothing changed gives the existing version, and numbers are never reused", async () => {
    const { lambda } = await setUp();
    const publish = async (conditions) =>
      (await lambda.publishVersion({ FunctionName, ...conditions })).Version;
    expect([await publish(), await publish()]).toEqual(["1", "1"]);
    await lambda.deleteFunction({ FunctionName, Qualifier: "1" });
    expect(await publish()).toBe("2");
    await expect(publish({ CodeSha256: "other" })).rejects.toThrow(/different from current/);
    await expect(publish({ RevisionId: "old" })).rejects.toMatchObject({
      name: "PreconditionFailedException",
    });
  });

  test("a qualifier names frozen settings, and an aliased version cannot be deleted", async () => {
    const { aws, lambda, memoryServed } = await setUp();
    await lambda.publishVersion({ FunctionName });
    await lambda.createAlias({ FunctionName, Name: "live", FunctionVersion: "1" });
    await aws.deploy(FunctionName, { MemorySize: 512 });
    const names = ["orders:live", `${ARN}:1`, "123456789012:function:orders", "orders:$LATEST"];
    expect(await Promise.all(names.map((name) => memoryServed(name)))).toEqual([128, 128, 512, 512]);
    await expect(lambda.deleteFunction({ FunctionName, Qualifier: "1" })).rejects.toThrow(/\[live\]/);
    await expect(memoryServed("orders:absent")).rejects.toThrow(`Function not found: ${ARN}:absent`);
    await lambda.publishVersion({ FunctionName });
    await lambda.updateAlias({ FunctionName, Name: "live", FunctionVersion: "2" });
    expect(await memoryServed("orders:live")).toBe(512);
  });
});

test("a copy made from downloaded code is Pending first, keeps its settings and behaves alike", async () => {
  const { aws, lambda, memoryServed, ready } = await setUp();
  const { Code, Configuration } = await lambda.getFunction({ FunctionName });
  const ZipFile = new Uint8Array(await (await fetch(Code.Location)).arrayBuffer());
  const { Role, Runtime, Handler, CodeSha256 } = Configuration;
  const settings = { Role, Runtime, Handler, Code: { ZipFile }, MemorySize: 256, KMSKeyArn: "key" };
  const copy = await lambda.createFunction({ ...settings, FunctionName: "copy", Layers: ["layer:1"] });
  expect(copy).toMatchObject({
    State: "Pending",
    CodeSha256,
    KMSKeyArn: "key",
    Layers: [{ Arn: "layer:1" }],
  });
  await ready("copy");
  expect(await memoryServed("copy")).toBe(256);
  aws.options.createMs = 600_000;
  await lambda.createFunction({ ...settings, FunctionName: "slow" });
  await expect(memoryServed("slow")).rejects.toThrow(/state: Pending/);
});

test("functions are listed fifty at a time, without their state", async () => {
  const { aws, lambda } = await setUp();
  for (let index = 0; index < 60; index++) await aws.addFunction({ FunctionName: `f${index}` });
  const first = await lambda.listFunctions({ MaxItems: 1000 });
  const second = await lambda.listFunctions({ Marker: first.NextMarker });
  expect([first.Functions.length, second.Functions.length, second.NextMarker]).toEqual([50, 11, undefined]);
  expect(first.Functions[0].State).toBeUndefined();
});

test("invocations are refused when too large, not JSON, or past reserved concurrency", async () => {
  const { lambda } = await setUp();
  const invoke = (Payload) => lambda.invoke({ FunctionName, Payload });
  await expect(invoke(`"${"x".repeat(6 * 2 ** 20)}"`)).rejects.toMatchObject({
    $metadata: { httpStatusCode: 413 },
  });
  await expect(invoke("{")).rejects.toMatchObject(refusal("InvalidRequestContentException", 400));
  await lambda.putFunctionConcurrency({ FunctionName, ReservedConcurrentExecutions: 0 });
  await expect(invoke("{}")).rejects.toMatchObject({
    Reason: "ReservedFunctionConcurrentInvocationLimitExceeded",
  });
});

test("one endpoint answers for STS and DynamoDB too", async () => {
  const { aws } = await setUp();
  expect((await new STS(aws.connection).getCallerIdentity({})).Account).toBe("123456789012");
  await expect(new DynamoDB(aws.connection).describeTable({ TableName: "absent" })).rejects.toMatchObject({
    name: "ResourceNotFoundException",
  });
});
