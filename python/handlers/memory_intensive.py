import struct
from array import array
from hashlib import sha256
from itertools import repeat
from random import Random, getrandbits

from .contract import Fields, respond, whole_number

SIZE_MB = 100
ELEMENTS = SIZE_MB * 1024 * 1024 // 8
HASHED_ELEMENTS = 1000
MAX_SEED = 2**32 - 1


def handler(event: object, _context: object) -> Fields:
    return respond("memory-intensive", event, fill_and_sort)


def fill_and_sort(payload: Fields) -> Fields:
    seed = whole_number(payload, "seed", 0, MAX_SEED)
    if seed is None:
        seed = getrandbits(32)
    values = array("q", map(Random(seed).getrandbits, repeat(30, ELEMENTS)))
    # Python's sort boxes every element, which takes several times the array's 100 MB.
    first = sorted(values)[:HASHED_ELEMENTS]
    result_hash = sha256(struct.pack(f"<{HASHED_ELEMENTS}q", *first)).hexdigest()
    return {"sizeMB": SIZE_MB, "seed": seed, "resultHash": result_hash}
