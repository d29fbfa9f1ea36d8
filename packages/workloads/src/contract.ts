// The caller's side of the handlers' contract: what to send, and whether an answer can be trusted.
import { hash } from "node:crypto";
import type { Architecture, Workload } from "./catalogue.ts";
import { ELEMENTS, HASHED_ELEMENTS, hashOfFirst, SIZE_MB } from "./handlers/sorted-values.ts";
import { randomValues } from "./handlers/twister.ts";

export interface Work {
  iterations: number;
  seed: number;
}

interface Expected {
  workload: Workload;
  work: Work;
  /** Null: do not check. */
  architecture: Architecture | null;
  /** Null: do not check. */
  memoryMB: number | null;
}

export type CheckedResponse =
  | { ok: true; sandboxId: string }
  | { ok: false; sandboxId: string | null; errorType: string; message: string };

const LONGEST_QUOTE = 200;

export function payloadFor(workload: Workload, { iterations, seed }: Work): object {
  return { "cpu-intensive": { iterations }, "memory-intensive": { seed }, light: {} }[workload];
}

/** `response` is the parsed JSON that a handler returned. */
export function checkResponse(response: unknown, expected: Expected): CheckedResponse {
  const fields: Record<string, unknown> = Object(response);
  const sandboxId = typeof fields.sandboxId === "string" && fields.sandboxId ? fields.sandboxId : null;
  const failed = (errorType: string, message: string): CheckedResponse => ({
    ok: false,
    sandboxId,
    errorType,
    message,
  });
  const differs = (name: string, value: unknown): string =>
    `The response has ${name} ${quote(fields[name])}; expected ${quote(value)}.`;

  if (fields.success === false)
    return failed(
      "HandlerError",
      String(fields.error ?? "The handler gave no reason.").slice(0, LONGEST_QUOTE * 2),
    );
  for (const [name, value] of Object.entries(expectedFields(expected)))
    if (value !== null && fields[name] !== value) return failed("BrokenContract", differs(name, value));
  if (sandboxId === null) return failed("BrokenContract", "The response has no sandboxId.");
  const resultHash = expectedHash(expected.workload, expected.work);
  if (resultHash !== null && fields.resultHash !== resultHash)
    return failed("WrongHash", differs("resultHash", resultHash));
  return { ok: true, sandboxId };
}

function expectedFields({ workload, work, architecture, memoryMB }: Expected): object {
  return {
    success: true,
    workloadType: workload,
    architecture,
    memoryLimitMB: memoryMB,
    ...payloadFor(workload, work),
    ...(workload === "memory-intensive" && { sizeMB: SIZE_MB }),
    ...(workload === "light" && { itemsWritten: 5, itemsRead: 5, allDataMatches: true }),
  };
}

function quote(value: unknown): string {
  return JSON.stringify(value)?.slice(0, LONGEST_QUOTE) ?? "missing";
}

const knownHashes = new Map<string, string>();

/** Null for the light workload. The first call for some work takes up to a second: make it before measuring. */
export function expectedHash(workload: Workload, work: Work): string | null {
  if (workload === "light") return null;
  const key = JSON.stringify(payloadFor(workload, work));
  const result =
    knownHashes.get(key) ??
    (workload === "cpu-intensive" ? chainedHash(work.iterations) : hashOfFirst(smallestValues(work.seed)));
  knownHashes.set(key, result);
  return result;
}

/** Through strings, which Node.js allocates much faster than buffers. */
function chainedHash(iterations: number): string {
  const digest = Buffer.from(hash("sha256", "lambda-bench"), "hex");
  for (let done = 1; done < iterations; done++) digest.write(hash("sha256", digest), "hex");
  return digest.toString("hex");
}

/** The start of the sorted array, without the array: keeps only values that may still be among the smallest. */
function smallestValues(seed: number): Float64Array {
  const next = randomValues(seed);
  const kept = new Float64Array(HASHED_ELEMENTS * 2);
  let count = 0;
  let bound = Number.POSITIVE_INFINITY;
  for (let index = 0; index < ELEMENTS; index++) {
    const value = next();
    if (value >= bound) continue;
    kept[count++] = value;
    if (count < kept.length) continue;
    count = HASHED_ELEMENTS;
    bound = kept.sort()[count - 1] as number;
  }
  return kept.subarray(0, count).sort();
}
