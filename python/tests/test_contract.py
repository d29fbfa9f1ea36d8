import platform

import pytest

from handlers.contract import respond, whole_number


@pytest.mark.parametrize("payload", [{}, {"count": None}, {"other": 3}])
def test_a_missing_parameter_is_none(payload):
    assert whole_number(payload, "count", 1, 10) is None


def test_a_whole_float_becomes_an_int():
    assert repr(whole_number({"count": 10.0}, "count", 1, 10)) == "10"


@pytest.mark.parametrize("count", [0, 11, -1, 1.5, float("inf"), float("nan"), 10**400, True, "3", [3]])
def test_anything_else_is_refused_with_the_range(count):
    with pytest.raises(ValueError, match="count must be a whole number from 1 to 10"):
        whole_number({"count": count}, "count", 1, 10)


def test_a_success_says_where_it_ran(monkeypatch):
    monkeypatch.setenv("AWS_LAMBDA_FUNCTION_MEMORY_SIZE", "512")
    response = respond("light", None, lambda payload: {"payload": payload})
    assert response["memoryLimitMB"] == 512
    assert response["pythonVersion"] == platform.python_version()
    assert response["payload"] == {}


def test_running_out_of_memory_is_left_for_lambda_to_report():
    with pytest.raises(MemoryError):
        respond("memory-intensive", {}, lambda _: {"bytes": bytearray(2**62)})
