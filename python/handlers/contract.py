"""What every handler accepts and returns. The TypeScript and Rust handlers have the same rules."""

import os
import sys
from collections.abc import Callable

Fields = dict[str, object]

MACHINE = os.uname().machine
ARCHITECTURE = "arm64" if MACHINE == "aarch64" else MACHINE
PYTHON_VERSION = ".".join(map(str, sys.version_info[:3]))
# `sst dev` runs handlers without a log stream.
SANDBOX_ID = os.environ.get("AWS_LAMBDA_LOG_STREAM_NAME", f"process-{os.getpid()}")


def respond(workload: str, event: object, work: Callable[[Fields], Fields]) -> Fields:
    try:
        payload = {} if event is None else event
        if not isinstance(payload, dict):
            raise TypeError("The payload must be a JSON object or null")
        fields = work(payload)
    except MemoryError:
        # Lambda must see this one, to report it as out-of-memory.
        raise
    except Exception as error:
        return {"success": False, "workloadType": workload, "error": str(error) or type(error).__name__}
    memory_mb = os.environ.get("AWS_LAMBDA_FUNCTION_MEMORY_SIZE")
    return {
        "success": True,
        "workloadType": workload,
        "architecture": ARCHITECTURE,
        "memoryLimitMB": int(memory_mb) if memory_mb else None,
        "sandboxId": SANDBOX_ID,
        "pythonVersion": PYTHON_VERSION,
        **fields,
    }


def whole_number(payload: Fields, name: str, low: int, high: int) -> int | None:
    """None when absent or null. 5.0 counts as whole, because JavaScript cannot tell it from 5."""
    value = payload.get(name)
    if value is None:
        return None
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    # Not isinstance, which takes True for an int.
    if type(value) is int and low <= value <= high:
        return value
    raise ValueError(f"{name} must be a whole number from {low} to {high}")
