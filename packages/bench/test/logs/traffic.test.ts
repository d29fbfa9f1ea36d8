import { expect, it } from "vitest";
import { inShape } from "../../../../test-support/log-shapes.ts";
import { analyse, call, requestId, streamName, T0 } from "./made-up-logs.ts";

const DAY = 86_400_000;
const line = (at, message, stream = 1) => ({
  timestamp: T0 + at,
  logStreamName: streamName(stream),
  message,
});

it("gives a day's counts, headroom, concurrency and cost", async () => {
  const { traffic, warned } = await analyse({
    logs: [
      call(0, { initMs: 400 }),
      call(450, { stream: 2, restoreMs: 200 }),
      call(500),
      call(DAY / 3, { durationMs: 3000, status: "timeout" }),
      call(DAY / 2, { stream: 2, maxMemoryUsedMB: 768, errorType: "Runtime.OutOfMemory" }),
      call(DAY - 100, { stream: 3, errorType: "Runtime.ExitError" }),
    ],
  });
  expect(traffic).toMatchObject([
    {
      invocations: 6,
      sandboxes: 3,
      coldStarts: 2,
      timeouts: 1,
      outOfMemory: 1,
      crashes: 1,
      peakConcurrency: 2,
    },
  ]);
  expect(traffic[0]).toMatchObject({ memoryHeadroom: 0.25, billedMs: 4100, durationMs: { max: 100 } });
  expect([traffic[0].initMs.p50, traffic[0].restoreMs.p50]).toEqual([400, 200]);
  const usd = 4.1 * 0.0000166667 + 6 * 0.0000002;
  expect(traffic[0].usdPerMillion).toBeCloseTo((usd / 6) * 1e6, 8);
  expect(traffic[0].usdPerMonth).toBeCloseTo((usd * 730) / 24, 10);
  expect(warned).not.toContain("short");
});

it("warns beside the monthly figures of a short window, and gives none for one invocation", async () => {
  expect((await analyse({ logs: [call(0), call(60_000)] })).warned).toContain("The window is short");
  expect(await analyse({ logs: [call(0)] })).toMatchObject({
    traffic: [{ usdPerMonth: null }],
    coldStartPlans: [],
  });
});

it("follows each sandbox, in whatever order the events come", async () => {
  const events = [
    call(0, { initMs: 100 }),
    call(1000, { status: "timeout" }),
    call(2000, { stream: 2 }),
    call(3000),
    call(4000),
    line(5000, "INIT_REPORT Init Duration: 10000.12 ms\tPhase: init\tStatus: timeout", 3),
    call(5000, { stream: 3 }),
    call(6000, { stream: 3 }),
  ];
  const { samples } = await analyse({ logs: events.reverse() });
  expect(samples.map(({ at, start, position }) => [at - T0, start, position])).toEqual([
    [0, "cold", 0],
    [1000, "warm", 1],
    [2000, "warm", null],
    [3000, "neither", 2],
    [4000, "warm", 3],
    [5000, "neither", null],
    [6000, "warm", null],
  ]);
});

it.each(["bare array", "tail", "S3 export"])(
  "takes an older timeout line in %s for that attempt only",
  async (shape) => {
    const timedOut = line(
      3001,
      `2026-12-20T10:00:03.124Z ${requestId(7)} Task timed out after 3.00 seconds\n`,
    );
    const events = [call(0, { id: 7, durationMs: 3000 }), timedOut, call(63_000, { id: 7 })];
    const { samples } = await analyse({ logs: inShape(shape, events) });
    expect(samples.map((each) => each.outcome)).toEqual(["timeout", "ok"]);
  },
);

it.each(["bare array", "pasted messages", "Insights CSV figures"])(
  "counts an overlap once and a retry again, in %s",
  async (shape) => {
    const attempts = [0, 63_000, 186_000].map((at) =>
      call(at, { id: 1, durationMs: 3000, status: "timeout" }),
    );
    const other = call(200_000);
    const result = await analyse({
      a: inShape(shape, [attempts[0], attempts[1], other]),
      b: inShape(shape, [...attempts, other, other]),
    });
    expect([result.invocations, result.leftOut.duplicates]).toEqual([4, 4]);
  },
);

it("tells the functions of a shared log group apart, and leaves out tune's copies", async () => {
  const logs = [
    call(0, { owner: "orders" }),
    call(1000, { owner: "orders", memoryMB: 512 }),
    call(2000, { owner: "billing" }),
    call(3000, { owner: "lambda-bench-tune-orders-1a2b" }),
  ];
  const all = await analyse({ logs });
  expect(all.results.map((each) => `${each.function} ${each.memoryMB}`)).toEqual([
    "billing 1024",
    "orders 512",
    "orders 1024",
  ]);
  expect(all.leftOut.tuneCopies).toBe(1);
  expect(all.nextCommands[0]).toBe("lambda-bench tune orders --region us-east-1 --payload-file event.json");
  expect((await analyse({ logs }, { function: "billing" })).leftOut.otherFunctions).toBe(2);
  await expect(analyse({ logs }, { function: "other" })).rejects.toThrow("only of orders, billing");
});

it("learns the function and the runtime from the logs, and says what it assumed", async () => {
  const rows = [line(0, "INIT_START Runtime Version: python:3.12.v20\tRuntime Version ARN: x"), call(0)];
  const logs = rows.map((event) => ({ ...event, "@log": "123456789012:/aws/lambda/orders" }));
  const { results, assumptions } = await analyse({ logs });
  expect(results).toMatchObject([{ function: "orders", runtime: "python3.12", architecture: "x86_64" }]);
  expect(assumptions[0]).toContain("x86_64 (--arch): assumed");
  expect((await analyse({ logs }, { architecture: "arm64" })).assumptions.join()).not.toContain("--arch");
});

it("does not take calls whose times are cut to one second for concurrent ones", async () => {
  const events = [0, 200, 400, 600, 1000].map((at) => call(at));
  const { traffic, warned } = await analyse({ logs: inShape("tail --format short", events) });
  expect(traffic[0].peakConcurrency).toBe(1);
  expect(warned).toContain("Times are cut to the second");
});

it("warns of a gap that may be missing logs, and of reports with no time", async () => {
  const { warned, traffic } = await analyse({
    a: [call(0), call(1000), call(4 * DAY)],
    b: inShape("pasted messages", [call(0)]),
  });
  expect(traffic[0].invocations).toBe(4);
  expect(warned).toMatch(/no report for 95 h 59 min[\s\S]*leave out 1 report with no time/);
});

it("tells of invocations that waited for an init which their report does not list", async () => {
  const timedOut = line(0, "INIT_REPORT Init Duration: 10000.12 ms\tPhase: init\tStatus: timeout");
  const { traffic, warned } = await analyse({
    logs: [timedOut, call(1, { durationMs: 12_000 }), call(20_000)],
  });
  expect(traffic[0]).toMatchObject({ coldStarts: 0, hiddenInits: 1, durationMs: { max: 100 } });
  expect(warned).toContain("1 invocation also waited for an init");
});

it("warns that provisioned concurrency is not in the costs", async () => {
  const record = { initializationType: "provisioned-concurrency", phase: "init" };
  const logs = [line(0, JSON.stringify({ type: "platform.initStart", record })), call(60_000)];
  expect((await analyse({ logs })).warned).toContain("These logs show provisioned concurrency");
});

it("stores any stream's name and request id as they are", async () => {
  const logStreamName = 'odd "name" \\ é';
  const message = call(0).message.replace(/RequestId: \S+/, 'RequestId: a"b\\c');
  const { samples } = await analyse({ logs: [{ timestamp: T0, logStreamName, message }] });
  expect(samples).toMatchObject([{ sandboxId: logStreamName, requestId: 'a"b\\c' }]);
});
