import type { Server } from "node:http";
import { Readable } from "node:stream";
import type { Call, Reply } from "./call.ts";

/** DynamoDB, in memory. dynalite is slow to load, so the first call loads it. */
export function dynamoDb(): (call: Call) => Promise<Reply> {
  let loading: Promise<Server> | undefined;
  return async ({ method, url, headers, body }) => {
    loading ??= import("dynalite").then((module) =>
      module.default({ createTableMs: 0, updateTableMs: 0, deleteTableMs: 0 }),
    );
    const server = await loading;
    // Its handler is called directly: a port of its own would be open to callers with no key.
    return new Promise((resolve) => {
      const replyHeaders: Record<string, string> = {};
      const response = {
        statusCode: 200,
        setHeader(name: string, value: unknown): void {
          replyHeaders[name.toLowerCase()] = String(value);
        },
        end(text?: string): void {
          resolve({ status: response.statusCode, headers: replyHeaders, body: text });
        },
      };
      server.emit("request", Object.assign(Readable.from([body]), { method, url, headers }), response);
    });
  };
}
