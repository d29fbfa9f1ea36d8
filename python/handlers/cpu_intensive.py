from hashlib import sha256

from .contract import Fields, respond, whole_number

DEFAULT_ITERATIONS = 1_000_000
MAX_ITERATIONS = 10_000_000


def handler(event: object, _context: object) -> Fields:
    return respond("cpu-intensive", event, chain_hashes)


def chain_hashes(payload: Fields) -> Fields:
    iterations = whole_number(payload, "iterations", 1, MAX_ITERATIONS) or DEFAULT_ITERATIONS
    digest = b"lambda-bench"
    for _ in range(iterations):
        digest = sha256(digest).digest()
    return {"iterations": iterations, "resultHash": digest.hex()}
