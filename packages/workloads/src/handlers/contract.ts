// What every handler accepts and returns. The Python and Rust handlers have the same rules.
import type { Workload } from "../catalogue.ts";

type Payload = Record<string, unknown>;
export type Handler = (event: unknown) => Promise<object>;

export function handlerFor(workloadType: Workload, work: (payload: Payload) => object): Handler {
  return async (event) => {
    try {
      const payload = event ?? {};
      if (typeof payload !== "object" || Array.isArray(payload))
        throw new Error("The payload must be a JSON object or null");
      return {
        success: true,
        workloadType,
        architecture: process.arch === "x64" ? "x86_64" : process.arch,
        memoryLimitMB: Number(process.env.AWS_LAMBDA_FUNCTION_MEMORY_SIZE) || null,
        // `sst dev` runs handlers without a log stream.
        sandboxId: process.env.AWS_LAMBDA_LOG_STREAM_NAME ?? `process-${process.pid}`,
        ...(await work(payload as Payload)),
      };
    } catch (error) {
      const reason = error instanceof Error ? error.message || error.name : String(error);
      return { success: false, workloadType, error: reason };
    }
  };
}

/** Null when absent or null. */
export function wholeNumber(payload: Payload, name: string, min: number, max: number): number | null {
  const value = payload[name] ?? null;
  if (value === null) return null;
  if (typeof value === "number" && Number.isInteger(value) && value >= min && value <= max) return value;
  throw new Error(`${name} must be a whole number from ${min} to ${max}`);
}
