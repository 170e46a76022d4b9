"""Free MPS, in the one dialect that every solver reads alike (see docs/reference/solvers.md)."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from flpgen.arrays import Indices, Texts
from flpgen.milp.model import Model
from flpgen.milp.text import Progress, chunks, column_names, comments, lines, names, number, number_table, numbers


def write_mps(model: Model, header: Sequence[str], progress: Progress) -> Iterator[bytes]:
    columns = column_names(model)
    rows = np.concatenate([np.array([b" obj"]), *(names(b.prefixes, b.indices) for b in model.blocks)])
    yield comments("*", header)
    # Without the word FREE, CBC 2.10 guesses the layout from the names' lengths.
    yield b"NAME flp FREE\n"
    yield from _rows(model, rows)
    yield from _columns(model, columns, rows, progress)
    yield from _rhs(model, rows)
    yield from _bounds(model, columns)
    yield from _products(model, columns, rows)
    yield b"ENDATA\n"


def _last_field(value: float) -> str:
    return f" {number(value)}\n"


def _first_rows(model: Model) -> list[int]:
    """Where each block starts among the rows; the objective is row 0."""
    return np.cumsum([1, *(block.size for block in model.blocks)])[:-1].tolist()


def _rows(model: Model, rows: Texts) -> Iterator[bytes]:
    yield b"ROWS\n N obj\n"
    for block, first in zip(model.blocks, _first_rows(model), strict=True):
        for part in chunks(first, first + block.size):
            yield lines(f" {block.sense}".encode(), rows[part], b"\n")


def _entries(model: Model) -> tuple[Indices, Indices, Indices, Texts]:
    """The matrix's entries: sorted keys `column << 32 | entry`, and each entry's row and number."""
    capacity = model.num_nonzeros + model.num_columns
    keys = np.empty(capacity, dtype=np.int64)
    row, value = np.empty(capacity, dtype=np.int32), np.empty(capacity, dtype=np.int32)
    used = np.zeros(model.num_columns, dtype=bool)
    tables: list[Texts] = []
    end = model.num_columns
    for block, first in zip(model.blocks, _first_rows(model), strict=True):
        table, position = number_table(block.coefficients, _last_field)
        position += sum(map(len, tables))
        tables.append(table)
        own = np.arange(first, first + block.size, dtype=np.int32)
        for terms in chunks(0, len(block.columns), weight=block.size):
            columns, factors = block.columns[terms], block.coefficients[terms]
            keep = slice(None) if factors.all() else np.broadcast_to(factors != 0, columns.shape)
            part = slice(end, end + columns[keep].size)
            for whole, entries in ((keys, columns), (row, own), (value, position[terms])):
                whole[part] = np.broadcast_to(entries, columns.shape)[keep].ravel()
            used[columns[keep]] = True
            end = part.stop
    # A column in no row gets a zero in the objective, or readers would lose it.
    listed = np.flatnonzero((model.costs != 0) | ~used)
    table, position = number_table(model.costs[listed], _last_field)
    part = slice(model.num_columns - len(listed), model.num_columns)
    keys[part], row[part], value[part] = listed, 0, position + sum(map(len, tables))
    keys, row, value = keys[part.start :], row[part.start :], value[part.start :]
    for part in chunks(0, len(keys)):
        keys[part] = keys[part] << 32 | np.arange(part.start, part.stop)
    keys.sort()
    return keys, row, value, np.concatenate([*tables, table])


def _columns(model: Model, columns: Texts, rows: Texts, progress: Progress) -> Iterator[bytes]:
    keys, row, value, table = _entries(model)
    yield b"COLUMNS\n"
    for group in model.columns:
        if group.integer:
            yield b" MARKER 'MARKER' 'INTORG'\n"
        start, stop = np.searchsorted(keys, [group.span.start << 32, group.span.stop << 32]).tolist()
        for part in chunks(start, stop):
            entry = keys[part] & 0xFFFFFFFF
            yield lines(
                columns.take(keys[part] >> 32), rows.take(row.take(entry), axis=0), table.take(value.take(entry))
            )
            progress(part.stop, len(keys))
        if group.integer:
            yield b" MARKER 'MARKER' 'INTEND'\n"


def _rhs(model: Model, rows: Texts) -> Iterator[bytes]:
    yield b"RHS\n"
    for block, first in zip(model.blocks, _first_rows(model), strict=True):
        nonzero = np.flatnonzero(np.broadcast_to(block.rhs != 0, block.size))
        spelt = np.broadcast_to(numbers(block.rhs, _last_field), block.size)
        for part in chunks(0, len(nonzero)):
            yield lines(b" RHS", rows.take(first + nonzero[part]), spelt[nonzero[part]])


def _bounds(model: Model, columns: Texts) -> Iterator[bytes]:
    """Binaries get `UP 1`: readers disagree on an integer column with no bound, and on BV."""
    yield b"BOUNDS\n"
    fixed = model.lower == model.upper
    is_open = model.lower == -np.inf
    for kind, wanted in ((b" FR BND", model.upper == np.inf), (b" MI BND", model.upper < np.inf)):
        if (is_open & wanted).any():
            yield lines(kind, columns[is_open & wanted], b"\n")
    for kind, values, wanted in (
        (b" FX BND", model.lower, fixed),
        (b" LO BND", model.lower, ~fixed & ~is_open & (model.lower != 0)),
        (b" UP BND", model.upper, ~fixed & np.isfinite(model.upper)),
    ):
        which = np.flatnonzero(wanted)
        for part in chunks(0, len(which)):
            yield lines(kind, columns[which[part]], numbers(values[which[part]], _last_field))


def _products(model: Model, columns: Texts, rows: Texts) -> Iterator[bytes]:
    """Gurobi and CPLEX want both halves of the symmetric matrix."""
    for block, first in zip(model.blocks, _first_rows(model), strict=True):
        if block.products:
            fields: list[Texts | bytes] = [b"QCMATRIX", rows[first : first + block.size], b"\n"]
            for one, other, sign in block.products:
                if np.array_equal(one, other):
                    fields += [columns[one], columns[one], _last_field(sign).encode()]
                else:
                    half = _last_field(sign / 2).encode()
                    fields += [columns[one], columns[other], half, columns[other], columns[one], half]
            yield lines(*fields)
