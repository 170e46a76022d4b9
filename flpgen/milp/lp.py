"""CPLEX-style LP, in the one dialect that every solver reads alike (see docs/reference/solvers.md)."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from flpgen.arrays import Texts
from flpgen.milp.model import Block, Model
from flpgen.milp.text import Progress, chunks, column_names, comments, lines, names, number, number_table, numbers

_SENSES = {"L": "<=", "G": ">=", "E": "="}
_TERMS_A_LINE = 6


def write_lp(model: Model, header: Sequence[str], progress: Progress) -> Iterator[bytes]:
    columns = column_names(model)
    yield comments("\\", header)
    yield from _objective(model, columns)
    yield b"Subject To\n"
    done, total = 0, model.num_rows
    blank_last = np.append(columns, b"")
    for block in model.blocks:
        for count, text in _rows(block, blank_last):
            yield text
            progress(done := done + count, total)
    yield from _bounds(model, columns)
    yield from _integers(model, columns)
    yield b"End\n"


def _signed(value: float) -> str:
    return f" - {number(-value)}" if value < 0 else f" + {number(value)}"


def _objective(model: Model, columns: Texts) -> Iterator[bytes]:
    """Every column is listed, so that none is lost and their order is that of the MPS file."""
    yield b"Minimize\n obj:"
    for part in chunks(0, model.num_columns):
        position = np.arange(part.start, part.stop)
        wrap = np.where((position % _TERMS_A_LINE == 0) & (position > 0), b"\n", b"")
        yield lines(wrap, numbers(model.costs[part], _signed), columns[part])
    yield b"\n"


def _rows(block: Block, columns: Texts) -> Iterator[tuple[int, bytes]]:
    """`columns` ends with an empty name, which stands in where a row lacks a term."""
    row_names = names(block.prefixes, block.indices)
    table, position = number_table(block.coefficients, _signed)
    table = np.append(table, b"")
    absent = block.coefficients == 0
    # A row without terms shows a zero. Beside a product, that repeats a column and so makes CBC
    # refuse the file, where it would otherwise take the brackets for columns and solve.
    absent[0] &= ~absent.all(axis=0)
    position[absent] = -1
    tails = np.broadcast_to(numbers(block.rhs, lambda b: f" {_SENSES[block.sense]} {number(b)}\n"), block.size)
    shared = block.coefficients.shape[1] == 1
    for part in chunks(0, block.size, weight=max(1, len(block.columns) // 4)):
        own = slice(None) if shared else part
        fields: list[Texts | bytes] = [row_names[part], b":"]
        for k, column in enumerate(block.columns[:, part]):
            gone = absent[k, own]
            if k and k % _TERMS_A_LINE == 0:
                fields.append(np.where(gone, b"", b"\n"))
            fields += [table.take(position[k, own]), columns.take(np.where(gone, -1, column) if gone.any() else column)]
        if block.products:
            fields.append(b" + [")
            for k, (one, other, sign) in enumerate(block.products):
                if k or sign < 0:
                    fields.append(b" -" if sign < 0 else b" +")
                fields += [columns[one[part]], b" *", columns[other[part]]]
            fields.append(b" ]")
        yield part.stop - part.start, lines(*fields, tails[part])


def _bounds(model: Model, columns: Texts) -> Iterator[bytes]:
    yield b"Bounds\n"
    for group in model.columns:
        if not group.is_binary:
            which = group.first + np.flatnonzero((model.lower[group.span] != 0) | np.isfinite(model.upper[group.span]))
            for part in chunks(0, len(which)):
                lower, upper = numbers(model.lower[which[part]]), numbers(model.upper[which[part]], _upper)
                yield lines(b" ", lower, b" <=", columns[which[part]], b" <= ", upper, b"\n")


def _upper(value: float) -> str:
    return "+inf" if value == np.inf else number(value)


def _integers(model: Model, columns: Texts) -> Iterator[bytes]:
    for heading, are_binary in ((b"Binaries\n", True), (b"Generals\n", False)):
        if groups := [group for group in model.columns if group.integer and group.is_binary == are_binary]:
            yield heading
        for group in groups:
            for part in chunks(group.span.start, group.span.stop):
                yield lines(columns[part], b"\n")
