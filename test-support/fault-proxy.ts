/**
 * Sits between the real SDK and any server on loopback, and makes calls go wrong.
 *
 *   const proxy = await startFaultProxy(aws.endpoint, { seed: 7, rate: 0.2 });
 *   proxy.addRule({ operation: "Invoke", skip: 3, times: 2, fault: "reset-after" });
 *   await runCli([...], { cwd, env: { ...aws.env, ...proxy.env } });
 *
 * Faults. Those that end in -after let the server act first, and lose its answer.
 *   throttle (429), conflict (409), stale-revision (412), server-error, server-error-after (500 to 504),
 *   reset, reset-after, hang, hang-after, no-report (an Invoke's tail loses its report),
 *   unprocessed (a DynamoDB batch is half done, and the rest is handed back)
 *
 * Options: `rate` is the share of all calls that get a fault, drawn by `seed` from those of `faults`
 * (default: all) that could happen to that operation. A hung connection is cut after `hangMs` (default:
 * never), so set it, or leave the hangs out, unless the client's own timeout is what is being tested.
 * They may be changed at any time through `proxy.options`.
 *
 * A rule is { fault, operation?, function?, when?(call), skip = 0, times = 1, rate = 1 }; `times` may be
 * Infinity. Rules go before `rate`. `calls` lists { operation, function, qualifier, fault, status, served }.
 */
import { Agent, request as httpRequest } from "node:http";
import { ApiError, conflict, staleRevision, throttled } from "../packages/bench/src/local/api/api-error.ts";
import { errorReply, readBody, readCall, sendReply } from "../packages/bench/src/local/api/call.ts";
import { listenOnLoopback } from "../packages/bench/src/local/api/server.ts";
import { seededRandom } from "../packages/bench/src/stats/seeded.ts";
import { subjectOf } from "./simulator/gate.ts";

const always = () => true;
const changesFunction = ({ operation }) => /^(UpdateFunction|PublishVersion|TagResource)/.test(operation);

/** The calls that each fault can happen to. */
const POSSIBLE = {
  throttle: ({ operation }) => operation !== "DownloadCode",
  conflict: changesFunction,
  "stale-revision": (call) => call.operation !== "Invoke" && call.body.includes('"RevisionId"'),
  "server-error": always,
  "server-error-after": always,
  reset: always,
  "reset-after": always,
  hang: always,
  "hang-after": always,
  "no-report": ({ headers }) => headers["x-amz-log-type"] === "Tail",
  unprocessed: ({ operation }) => /^Batch(Write|Get)Item$/.test(operation),
};

export const FAULTS = Object.keys(POSSIBLE);

function refusal(fault, call, random) {
  if (fault === "stale-revision") return staleRevision();
  if (fault === "conflict") {
    const reason = `An update is in progress for resource: ${call.target}`;
    return conflict(`The operation cannot be performed at this time. ${reason}`);
  }
  if (fault !== "throttle")
    return new ApiError(
      [500, 502, 503, 504][Math.floor(random() * 4)],
      "ServiceException",
      "Internal error.",
    );
  if (call.service !== "lambda") return new ApiError(400, "ThrottlingException", "Rate exceeded");
  return throttled(
    call.operation === "Invoke" ? "ConcurrentInvocationLimitExceeded" : "CallerRateLimitExceeded",
  );
}

function withoutReport(reply) {
  const tail = Buffer.from(reply.headers["x-amz-log-result"] ?? "", "base64").toString();
  const lines = tail.split("\n").filter((line) => !/^REPORT |"platform\.report"/.test(line));
  const headers = { ...reply.headers, "x-amz-log-result": Buffer.from(lines.join("\n")).toString("base64") };
  return { ...reply, headers };
}

/** Serves the first half of a batch. The body changes, so a server that checks signatures will refuse it. */
async function halfBatch(call, forward) {
  const request = JSON.parse(call.body);
  const writes = call.operation === "BatchWriteItem";
  const rest = {};
  for (const [table, asked] of Object.entries(request.RequestItems)) {
    const items = writes ? asked : asked.Keys;
    const left = items.splice(Math.ceil(items.length / 2));
    if (left.length > 0) rest[table] = writes ? left : { ...asked, Keys: left };
  }
  const reply = await forward({ ...call, body: Buffer.from(JSON.stringify(request)) });
  if (reply.status !== 200) return reply;
  const { "x-amz-crc32": checksum, ...headers } = reply.headers;
  const body = { ...JSON.parse(reply.body), [writes ? "UnprocessedItems" : "UnprocessedKeys"]: rest };
  return { status: 200, headers, body };
}

export async function startFaultProxy(upstream, overrides = {}) {
  const options = { seed: 1, rate: 0, faults: FAULTS, hangMs: Infinity, rules: [], ...overrides };
  const random = seededRandom(options.seed);
  const agent = new Agent({ keepAlive: true });
  const calls = [];
  const rules = [];

  function addRule(rule) {
    if (!FAULTS.includes(rule.fault)) throw new Error(`"${rule.fault}" is none of: ${FAULTS.join(", ")}`);
    rules.push({ skip: 0, times: 1, rate: 1, ...rule });
  }

  function choose(call, entry) {
    for (const rule of rules) {
      const named = ["operation", "function"].every((key) => !rule[key] || rule[key] === entry[key]);
      if (!named || rule.times <= 0 || rule.when?.(call) === false) continue;
      if (rule.skip-- > 0 || random() >= rule.rate) continue;
      rule.times -= 1;
      return rule.fault;
    }
    if (random() >= options.rate) return undefined;
    const possible = options.faults.filter((fault) => POSSIBLE[fault](call));
    return possible[Math.floor(random() * possible.length)];
  }

  const forward = ({ method, url, headers, body }) =>
    new Promise((resolve, reject) => {
      const sent = { ...headers, "content-length": body.length };
      httpRequest(upstream, { method, path: url, headers: sent, agent }, (response) => {
        const { "transfer-encoding": framing, ...kept } = response.headers;
        readBody(response, Infinity).then(
          (answer) => resolve({ status: response.statusCode, headers: kept, body: answer }),
          reject,
        );
      })
        .on("error", reject)
        .end(body);
    });

  async function relay(request, response) {
    const call = await readCall(request);
    const entry = { operation: call.operation, ...subjectOf(call), status: 0, served: false };
    entry.fault = choose(call, entry);
    calls.push(entry);
    const { fault = "" } = entry;
    let reply = null;
    if (["", "no-report", "unprocessed"].includes(fault) || fault.endsWith("-after")) {
      reply = await (fault === "unprocessed" ? halfBatch(call, forward) : forward(call));
      entry.served = true;
    }
    if (fault.startsWith("reset")) return request.socket.resetAndDestroy();
    if (fault.startsWith("hang"))
      return options.hangMs < Infinity && setTimeout(() => request.socket.destroy(), options.hangMs).unref();
    if (fault === "no-report") reply = withoutReport(reply);
    if (!reply || fault === "server-error-after")
      reply = errorReply(call.service, refusal(fault, call, random));
    entry.status = reply.status;
    sendReply(response, call.requestId, reply);
  }

  options.rules.forEach(addRule);
  const server = await listenOnLoopback((request, response) => {
    relay(request, response).catch(() => response.destroy());
  });
  const endpoint = `http://${server.address}`;
  return {
    endpoint,
    env: { AWS_ENDPOINT_URL: endpoint },
    options,
    calls,
    addRule,
    async stop() {
      agent.destroy();
      await server.close();
    },
  };
}
