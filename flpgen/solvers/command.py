"""A user's own solver, given as a command: its template, and one run of it that leaves no process behind."""

from __future__ import annotations

import math
import os
import re
import shlex
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from flpgen.errors import InputError, quote
from flpgen.text.decoding import MAX_BYTES

#: A command that is told its limit may pass it by this share and so many seconds, to write its solution.
OVERRUN, GRACE = 0.1, 2.0
#: Seconds between SIGTERM and SIGKILL, and between two looks at whether the run is cancelled.
STOPPING, _LOOK = 1.0, 0.1
#: Seconds for the last output to arrive. Only a process that has left the group can hold a pipe open for longer.
_DRAINING = 0.5
#: So many bytes are kept from each end of the output.
KEPT = 50_000
MOST_SOLUTION_BYTES = 8 * MAX_BYTES
#: By these exit codes, a shell or the loader says that a program could not be run.
_NOT_STARTED = (126, 127)
_PLACEHOLDER = re.compile(r"\{(model|solution|seconds)\}")
_SHELL_OPERATOR = re.compile(r"\|\|?|&&?|[12&]?(>>?|<)(&\d|\{\w+\})?")


@dataclass(frozen=True)
class Command:
    """The words of a template. With no {model} it reads standard input, and with no {solution} it prints that."""

    words: tuple[str, ...]

    @classmethod
    def parse(cls, template: str) -> Command:
        try:
            words = shlex.split(template)
        except ValueError as error:
            raise InputError(f"cannot split it into words ({str(error).lower()})", "--command") from None
        if not words:
            raise InputError("give a program and its arguments, such as 'solver {model} {solution}'", "--command")
        for word in words:
            if _SHELL_OPERATOR.fullmatch(word):
                cure = "leave out {solution} to have standard output read, or put the command in a script"
                raise InputError(f"no shell runs, so {quote(word)} would be a plain argument; {cure}", "--command")
            if (found := re.fullmatch(r"(?:[-\w]+=)?(\{\w+\})", word)) and not _PLACEHOLDER.fullmatch(found[1]):
                raise InputError(f"unknown {quote(found[1])}; use {{model}}, {{solution}} or {{seconds}}", "--command")
        return cls(tuple(words))

    def __str__(self) -> str:
        return shlex.join(self.words)

    def has(self, placeholder: str) -> bool:
        return any(placeholder in _PLACEHOLDER.findall(word) for word in self.words)

    def filled(self, **values: object) -> list[str]:
        return [_PLACEHOLDER.sub(lambda found: str(values[found[1]]), word) for word in self.words]


@dataclass(frozen=True)
class Run:
    seconds: float
    #: Below zero for a signal, and None if the command had to be ended.
    exit_code: int | None
    #: Whether it lasted until its limit.
    is_late: bool
    #: Both ends of what it printed.
    output: bytes
    #: The file that it was to write, and whether that is only a copy of its standard output.
    solution: Path
    is_printed: bool


def run_command(
    command: Command, model: Path, solution: Path, time_limit: float, is_cancelled: Callable[[], bool]
) -> Run:
    """Raises InputError if it cannot start, which says nothing about the model."""
    seconds, allowed = time_limit, time_limit
    if command.has("seconds"):
        seconds = math.ceil(time_limit)
        allowed = seconds * (1 + OVERRUN) + GRACE
    words, is_printed = command.filled(model=model, solution=solution, seconds=seconds), not command.has("solution")
    with ExitStack() as stack:
        source = stack.enter_context(open(os.devnull if command.has("model") else model, "rb"))
        output = _Output(stack.enter_context(open(solution, "wb")) if is_printed else None)
        stack.callback(output.close)
        began = time.monotonic()
        process = stack.enter_context(_process_group(words, source, is_printed))
        output.follow(process)
        waiter = _started(process.wait)
        while waiter.is_alive() and (left := began + allowed - time.monotonic()) > 0 and not is_cancelled():
            waiter.join(min(left, _LOOK))
        took, exit_code = time.monotonic() - began, process.returncode
        if exit_code is None and not is_cancelled():
            _end_group(process, gently=True)
            output.wait(STOPPING)
    if exit_code in _NOT_STARTED and not (solution.is_file() and solution.stat().st_size):
        raise _cannot_start(words[0], f"exit code {exit_code}: {quote(last_line(output.kept()), 200)}")
    return Run(took, exit_code, took >= seconds, output.kept(), solution, is_printed)


def last_line(output: bytes) -> str:
    return output.decode(errors="replace").strip().rpartition("\n")[2]


def _cannot_start(program: str, reason: str) -> InputError:
    return InputError(f"cannot start {quote(program)} ({reason}); check its path", "--command")


def _started(work: Callable[..., object], *arguments: object) -> threading.Thread:
    thread = threading.Thread(target=work, args=arguments, daemon=True)
    thread.start()
    return thread


@contextmanager
def _process_group(words: list[str], source: IO[bytes], splits_output: bool) -> Iterator[subprocess.Popen[bytes]]:
    """The program, as the leader of a group of processes that all end with the block."""
    errors = subprocess.PIPE if splits_output else subprocess.STDOUT
    try:
        process = subprocess.Popen(words, stdin=source, stdout=subprocess.PIPE, stderr=errors, start_new_session=True)
    except OSError as error:
        raise _cannot_start(words[0], error.strerror or str(error)) from None
    with ExitStack() as stack:
        stack.callback(process.wait)
        stack.callback(_end_group, process)
        if sys.platform != "win32":
            # If flpgen is killed, this watchdog sees its pipe close, and ends the group in its stead.
            script = f"read line; kill -s KILL -- -{process.pid}"
            watchdog = subprocess.Popen(
                ["/bin/sh", "-c", script],
                stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, start_new_session=True,
            )  # fmt: skip
            stack.enter_context(watchdog)
            stack.callback(watchdog.kill)
        yield process


def _end_group(process: subprocess.Popen[bytes], gently: bool = False) -> None:
    if sys.platform == "win32":
        subprocess.run(["taskkill", "/F", "/T", "/PID", str(process.pid)], capture_output=True)
    else:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGTERM if gently else signal.SIGKILL)


class _Output:
    """Reads all that a command prints, so that it never waits, and keeps both ends. `copy` gets standard output."""

    def __init__(self, copy: IO[bytes] | None) -> None:
        self._copy, self._lock, self._is_closed = copy, threading.Lock(), False
        self._head, self._tail, self._count = b"", b"", 0
        self._readers: list[threading.Thread] = []
        self._failure: OSError | None = None

    def follow(self, process: subprocess.Popen[bytes]) -> None:
        pipes = (process.stdout, self._copy), (process.stderr, None)
        self._readers = [_started(self._read, pipe, copy) for pipe, copy in pipes if pipe]

    def _read(self, pipe: IO[bytes], copy: IO[bytes] | None) -> None:
        with pipe:
            while chunk := os.read(pipe.fileno(), KEPT):
                with self._lock:
                    if self._is_closed:
                        return
                    room = KEPT - len(self._head)
                    self._head, self._tail = self._head + chunk[:room], (self._tail + chunk[room:])[-KEPT:]
                    self._count += len(chunk)
                    try:
                        if copy and copy.tell() <= MOST_SOLUTION_BYTES:
                            copy.write(chunk)
                    except OSError as error:
                        self._failure = error

    def wait(self, seconds: float) -> None:
        """Until no process holds the pipes."""
        deadline = time.monotonic() + seconds
        for reader in self._readers:
            reader.join(max(0.0, deadline - time.monotonic()))

    def close(self) -> None:
        """A full disk is no fault of the command's, so it is raised and not recorded."""
        self.wait(_DRAINING)
        with self._lock:
            self._is_closed = True
        if self._failure:
            raise self._failure

    def kept(self) -> bytes:
        lost = self._count - len(self._head) - len(self._tail)
        return self._head + (f"\n[flpgen left out {lost:,} bytes here]\n".encode() if lost else b"") + self._tail
