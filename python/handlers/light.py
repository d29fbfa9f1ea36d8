import os
import time
from collections.abc import Iterator

import boto3

from .contract import Fields, respond

ITEM_COUNT = 5
LIFETIME_SECONDS = 3600
ATTEMPTS = 6
FIRST_PAUSE_SECONDS = 0.025

Item = dict[str, dict[str, str]]

client = boto3.client("dynamodb")


def handler(event: object, _context: object) -> Fields:
    return respond("light", event, write_and_read)


def write_and_read(_payload: Fields) -> Fields:
    table = os.environ.get("SCRATCH_TABLE")
    if not table:
        raise RuntimeError("SCRATCH_TABLE is not set")
    items = new_items()
    write_request_id = write(table, items)
    found, read_request_id = read(table, items)
    if len(found) != len(items) or not all(item in found for item in items):
        raise RuntimeError("The items read differ from the items written")
    return {
        "itemsWritten": len(items),
        "itemsRead": len(found),
        "writeRequestId": write_request_id,
        "readRequestId": read_request_id,
        "allDataMatches": True,
    }


def new_items() -> list[Item]:
    batch = os.urandom(16).hex()
    expires_at = int(time.time()) + LIFETIME_SECONDS
    return [
        {
            "pk": {"S": batch},
            "sk": {"S": str(index)},
            "data": {"S": f"item {index} of {batch}"},
            "expiresAt": {"N": str(expires_at)},
        }
        for index in range(ITEM_COUNT)
    ]


def write(table: str, items: list[Item]) -> object:
    pending = [{"PutRequest": {"Item": item}} for item in items]
    for _ in attempts():
        reply = client.batch_write_item(RequestItems={table: pending})
        pending = reply.get("UnprocessedItems", {}).get(table)
        if not pending:
            break
    return reply["ResponseMetadata"].get("RequestId")


def read(table: str, items: list[Item]) -> tuple[list[Item], object]:
    pending = [{"pk": item["pk"], "sk": item["sk"]} for item in items]
    found: list[Item] = []
    for _ in attempts():
        reply = client.batch_get_item(RequestItems={table: {"Keys": pending, "ConsistentRead": True}})
        found += reply.get("Responses", {}).get(table, [])
        pending = reply.get("UnprocessedKeys", {}).get(table, {}).get("Keys")
        if not pending:
            break
    return found, reply["ResponseMetadata"].get("RequestId")


def attempts() -> Iterator[None]:
    """Yields once for each attempt, pausing longer each time, and raises when they run out."""
    for attempt in range(ATTEMPTS):
        if attempt > 0:
            time.sleep(FIRST_PAUSE_SECONDS * 2 ** (attempt - 1))
        yield
    raise RuntimeError(f"DynamoDB left items unprocessed after {ATTEMPTS} attempts")
