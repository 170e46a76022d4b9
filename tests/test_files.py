"""What all reading and writing shares: knowing the inputs, and writing each output that can be written."""

from functools import partial

import pytest

from flpgen.files import WriteError, record_input, recording_inputs, write_each, write_text


def test_inputs_are_recorded_only_within_the_block():
    record_input("before")
    with recording_inputs() as inputs:
        record_input("within")
    record_input("after")
    assert inputs == ["within"]


def test_all_is_written_that_can_be_and_every_failure_is_named(tmp_path):
    def closed_pipe():
        raise BrokenPipeError

    first, good, second = (partial(write_text, tmp_path / name, "text") for name in ("no/a", "b", "no/c"))
    with pytest.raises(WriteError, match="no/a: cannot write") as raised:
        write_each(closed_pipe, first, good, second, result=7)
    [other] = raised.value.__notes__
    assert "no/c: cannot write" in other and raised.value.result == 7 and (tmp_path / "b").read_text() == "text"
