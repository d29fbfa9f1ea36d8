import { hash } from "node:crypto";
import { type Handler, handlerFor, wholeNumber } from "./contract.ts";

const DEFAULT_ITERATIONS = 1_000_000;
const MAX_ITERATIONS = 10_000_000;

export const handler: Handler = handlerFor("cpu-intensive", (payload) => {
  const iterations = wholeNumber(payload, "iterations", 1, MAX_ITERATIONS) ?? DEFAULT_ITERATIONS;
  let digest: Buffer = Buffer.from("lambda-bench");
  for (let done = 0; done < iterations; done++) digest = hash("sha256", digest, "buffer");
  return { iterations, resultHash: digest.toString("hex") };
});
