import pytest
from botocore.stub import Stubber

from handlers import cpu_intensive, light, memory_intensive


@pytest.mark.parametrize(
    ("iterations", "result_hash"),
    [
        (1, "4f9b876d1c4f5347b18ca44fa8c7976244e7f74699bb45d6f6b299e6f92f6c53"),
        (1000, "bbcf4de234d79d1ad89d250a07a44ce44c54a005de78b1e274be8cb2ecd33ffd"),
    ],
)
def test_the_chain_matches_the_test_vectors(iterations, result_hash):
    assert cpu_intensive.handler({"iterations": iterations}, None)["resultHash"] == result_hash


def test_zero_is_a_seed_like_any_other(monkeypatch):
    monkeypatch.setattr(memory_intensive, "ELEMENTS", 2000)
    first, again, other = (memory_intensive.handler({"seed": seed}, None) for seed in (0, 0, 1))
    assert first["seed"] == 0
    assert first["resultHash"] == again["resultHash"] != other["resultHash"]


def test_an_error_from_dynamodb_is_a_failed_response(monkeypatch):
    monkeypatch.setenv("SCRATCH_TABLE", "scratch")
    with Stubber(light.client) as dynamodb:
        dynamodb.add_client_error("batch_write_item", "AccessDeniedException")
        response = light.handler({}, None)
    assert response["success"] is False
    assert "AccessDeniedException" in response["error"]
