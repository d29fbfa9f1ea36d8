// A handler to try `lambda-bench tune --local examples/tune` on. Like most, it waits for a while and computes
// for a while, and more memory speeds up only the computing.
import { createHash } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { gzipSync } from "node:zlib";

async function loadOrders(count) {
  // Stands in for a database.
  await sleep(20);
  return Array.from({ length: count }, (_, id) => ({ id, cents: (id * 7919) % 10_000 }));
}

export async function handler(event) {
  const orders = await loadOrders(event?.orders ?? 10_000);
  const report = gzipSync(orders.map(({ id, cents }) => `${id},${cents}`).join("\n"));
  return { orders: orders.length, sha256: createHash("sha256").update(report).digest("hex") };
}
