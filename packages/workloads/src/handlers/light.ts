import { randomBytes } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";
import {
  type AttributeValue,
  BatchGetItemCommand,
  BatchWriteItemCommand,
  DynamoDBClient,
  type WriteRequest,
} from "@aws-sdk/client-dynamodb";
import { type Handler, handlerFor } from "./contract.ts";

const ITEM_COUNT = 5;
const LIFETIME_SECONDS = 3600;
const ATTEMPTS = 6;
const FIRST_PAUSE_MS = 25;

type Item = Record<"pk" | "sk" | "data" | "expiresAt", AttributeValue>;

const client = new DynamoDBClient();

export const handler: Handler = handlerFor("light", async () => {
  const table = process.env.SCRATCH_TABLE;
  if (!table) throw new Error("SCRATCH_TABLE is not set");
  const items = newItems();
  const writeRequestId = await write(table, items);
  const { found, readRequestId } = await read(table, items);
  const allDataMatches =
    found.length === items.length && items.every((item) => found.some((one) => isDeepStrictEqual(one, item)));
  if (!allDataMatches) throw new Error("The items read differ from the items written");
  return {
    itemsWritten: items.length,
    itemsRead: found.length,
    writeRequestId,
    readRequestId,
    allDataMatches,
  };
});

function newItems(): Item[] {
  const batch = randomBytes(16).toString("hex");
  const expiresAt = Math.floor(Date.now() / 1000) + LIFETIME_SECONDS;
  return Array.from({ length: ITEM_COUNT }, (_, index) => ({
    pk: { S: batch },
    sk: { S: String(index) },
    data: { S: `item ${index} of ${batch}` },
    expiresAt: { N: String(expiresAt) },
  }));
}

async function write(table: string, items: Item[]): Promise<string | null> {
  let pending: WriteRequest[] = items.map((Item) => ({ PutRequest: { Item } }));
  for (let attempt = 0; ; attempt++) {
    await pauseBefore(attempt);
    const reply = await client.send(new BatchWriteItemCommand({ RequestItems: { [table]: pending } }));
    pending = reply.UnprocessedItems?.[table] ?? [];
    if (pending.length === 0) return reply.$metadata.requestId ?? null;
  }
}

async function read(
  table: string,
  items: Item[],
): Promise<{ found: object[]; readRequestId: string | null }> {
  let pending: Record<string, AttributeValue>[] = items.map(({ pk, sk }) => ({ pk, sk }));
  const found: object[] = [];
  for (let attempt = 0; ; attempt++) {
    await pauseBefore(attempt);
    const RequestItems = { [table]: { Keys: pending, ConsistentRead: true } };
    const reply = await client.send(new BatchGetItemCommand({ RequestItems }));
    found.push(...(reply.Responses?.[table] ?? []));
    pending = reply.UnprocessedKeys?.[table]?.Keys ?? [];
    if (pending.length === 0) return { found, readRequestId: reply.$metadata.requestId ?? null };
  }
}

async function pauseBefore(attempt: number): Promise<void> {
  if (attempt === ATTEMPTS) throw new Error(`DynamoDB left items unprocessed after ${ATTEMPTS} attempts`);
  if (attempt > 0) await sleep(FIRST_PAUSE_MS * 2 ** (attempt - 1));
}
