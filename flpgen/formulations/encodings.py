"""The formulations. Each supplies the indicators `z` and the rows that keep boxes apart."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from flpgen.arrays import Floats, Indices
from flpgen.formulations.members import orderings, pair_number, subsets
from flpgen.formulations.variables import BRANCH, PairTable, Point, Variables, X, Y
from flpgen.milp.expr import Expr, Rows
from flpgen.milp.model import Columns, Members

Codes = Sequence[Sequence[int]]

#: Codes for the branches: i below j, i left of j, j below i, j left of i.
GRAY = ((0, 0), (1, 0), (1, 1), (0, 1))
BLDP1 = ((0, 0), (1, 1), (1, 0), (0, 1))


class Encoding(NamedTuple):
    summary: str
    build: Callable[[Variables], object]
    #: Whether an indicator can go below zero.
    signed: bool = False
    #: Whether a pair takes exactly one branch, and mirroring one axis leaves the other's indicators alone.
    orderable: bool = True


def no_overlap(v: Variables, p: Indices, q: Indices) -> Rows:
    """The generic big-M row."""
    gap = v.gap(p, q)
    return v.c[:, p] + v.l[:, p] / 2 + gap <= v.c[:, q] - v.l[:, q] / 2 + (v.L + gap) * (1 - v.z[:, p, q])


def _keep_apart(v: Variables) -> None:
    v.model.add_rows("apart", orderings(v.pairs), partial(no_overlap, v))


def _branches(v: Variables, at: Point) -> Indices:
    i, j = v.pairs.indices
    return at.branch[i, j]


def _one_bit_a_branch(v: Variables, binaries: Columns, kind: Indices) -> None:
    """`kind[axis, p < q]` is the kind of column that says that p precedes q."""
    v.z = PairTable(lambda s, p, q: binaries.at(kind[s, (p < q) * 1], pair_number(v.n, p, q)))


def _numbered_bits(v: Variables) -> Columns:
    """The paper's v_1 to v_4, of which one is set."""
    bits = v.add_binaries(("z1", "z2", "z3", "z4"), v.pairs, lambda at: np.eye(4)[:, _branches(v, at)])
    _one_bit_a_branch(v, bits, BRANCH)
    v.model.add_rows("choose", v.pairs, lambda i, j: v.apart(i, j).sum().equals(1))
    return bits


def _directed_bits(v: Variables, precedes: Callable[[Point, Indices, Indices], Floats]) -> None:
    """The paper's u or z: `zx_p_q` and `zy_p_q` for both orders of each pair."""
    ordered = orderings(v.pairs)
    bits = v.add_binaries(("zx", "zy"), ordered, lambda at: precedes(at, *ordered.indices))
    v.z = PairTable(lambda s, p, q: bits.at(s, pair_number(v.n, p, q) + (p > q) * v.pairs.count))


def _chosen(at: Point, p: Indices, q: Indices) -> Floats:
    chosen: Floats = (at.branch[np.minimum(p, q), np.maximum(p, q)] == BRANCH[:, (p < q) * 1]) * 1.0
    return chosen


def bigm(v: Variables) -> None:
    _numbered_bits(v)
    _keep_apart(v)


def unary(v: Variables) -> None:
    _directed_bits(v, _chosen)
    v.model.add_rows("choose", v.pairs, lambda i, j: v.apart(i, j).sum().equals(1))
    _keep_apart(v)


def refined(v: Variables) -> None:
    def precedes(at: Point, p: Indices, q: Indices) -> Floats:
        clear = at.c[:, p] + at.l[:, p] / 2 + v.gap(p, q) < at.c[:, q] - at.l[:, q] / 2
        return np.asarray(np.maximum(_chosen(at, p, q), clear))

    def not_before(p: Indices, q: Indices) -> Rows:
        gap = v.gap(p, q)
        both = (v.lb[:, p] + v.lb[:, q] + 2 * gap) * v.apart(p, q)
        return v.c[:, p] + v.l[:, p] / 2 + gap + (v.L + gap) * v.z[:, p, q] >= v.c[:, q] - v.l[:, q] / 2 + both

    _directed_bits(v, precedes)
    v.model.add_rows("choose", v.pairs, lambda i, j: v.apart(i, j).sum() >= 1)
    v.model.add_rows("oneway", v.pairs, lambda i, j: v.apart(i, j) <= 1)
    _keep_apart(v)
    v.model.add_rows("refine", orderings(v.pairs), not_before)


def coded(codes: Codes, v: Variables) -> Columns:
    """Any four distinct codes: a branch's indicator is 1 less the Hamming distance to its code."""
    table = np.array(codes, dtype=float)
    kinds = [f"z{bit + 1}" for bit in range(table.shape[1])]
    bits = v.add_binaries(kinds, v.pairs, lambda at: table[_branches(v, at)].T)

    def hamming(code: Floats, pair: Indices) -> Expr:
        """`code` is indexed [..., bit], and may give the leading bits only."""
        differences = (code[..., b] + (1 - 2 * code[..., b]) * bits.at(b, pair) for b in range(code.shape[-1]))
        return sum(differences, Expr([]))

    def avoid(code: Floats, i: Indices, j: Indices) -> Rows:
        return hamming(code, pair_number(v.n, i, j)) >= 1

    v.z = PairTable(lambda s, p, q: 1 - hamming(table[BRANCH[s, (p < q) * 1]], pair_number(v.n, p, q)))
    # A vector that is no code leaves the codes at some bit: forbid each such beginning.
    beginnings = {tuple(code[: k + 1]) for code in codes for k in range(len(code))}
    for wrong in sorted({(*known[:-1], 1 - known[-1]) for known in beginnings} - beginnings):
        v.model.add_rows("not" + "".join(map(str, wrong)), v.pairs, partial(avoid, np.array(wrong, dtype=float)))
    _keep_apart(v)
    return bits


def sequence_pair(v: Variables) -> None:
    """Under the Gray codes each bit orders the boxes, so it must be transitive."""
    bits = coded(GRAY, v)

    def cycle(i: Indices, j: Indices, k: Indices) -> Expr:
        ij, jk, ik = (bits.at(np.arange(2)[:, None], pair_number(v.n, *pair)) for pair in ((i, j), (j, k), (i, k)))
        return ij + jk - ik

    triples = subsets(v.n, 3)
    v.model.add_rows("sp", triples, lambda i, j, k: cycle(i, j, k) <= 1, labels="ab")
    v.model.add_rows("sp", triples, lambda i, j, k: cycle(i, j, k) >= 0, labels="cd")


def extended(v: Variables) -> None:
    """Balas: each branch has its own copy of both boxes, which is zero unless the branch is chosen."""
    bits = _numbered_bits(v)
    ordered = orderings(v.pairs)

    def copies(branch: int, kinds: Sequence[str], whole: Callable[[Point], Floats]) -> PairTable:
        """Entry [s, p, q] is box p's copy for its pair with q."""

        def value(at: Point, _: Floats) -> Floats:
            return np.asarray(whole(at)[:, ordered.indices[0]] * np.tile(_branches(v, at) == branch, 2))

        columns = v.add([f"{kind}{branch + 1}" for kind in kinds], ordered, value)
        return PairTable(lambda s, p, q: columns.at(s, pair_number(v.n, p, q) + (p > q) * v.pairs.count))

    centres = [copies(branch, ("bcx", "bcy"), lambda at: at.c) for branch in range(4)]
    sides = [copies(branch, ("bw", "bh"), lambda at: at.l) for branch in range(4)]
    for branch in range(4):
        _branch_rows(v, branch, bits, ordered, centres[branch], sides[branch])
    v.model.add_rows("sumc", ordered, lambda p, q: sum((c[:, p, q] for c in centres), -v.c[:, p]).equals(0))
    v.model.add_rows("suml", ordered, lambda p, q: sum((l[:, p, q] for l in sides), -v.l[:, p]).equals(0))


def _branch_rows(v: Variables, branch: int, bits: Columns, ordered: Members, c: PairTable, l: PairTable) -> None:
    def on(p: Indices, q: Indices) -> Expr:
        return bits.at(branch, pair_number(v.n, p, q))

    def before(i: Indices, j: Indices) -> Rows:
        s, (p, q) = (Y, X)[branch % 2], ((i, j) if branch < 2 else (j, i))
        return c[s, p, q] + l[s, p, q] / 2 + on(p, q) * v.gap(p, q) <= c[s, q, p] - l[s, q, p] / 2

    add, k = v.model.add_rows, branch + 1
    add(f"low{k}", ordered, lambda p, q: c[:, p, q] >= l[:, p, q] / 2)
    add(f"high{k}", ordered, lambda p, q: c[:, p, q] <= v.L * on(p, q) - l[:, p, q] / 2)
    add(f"least{k}", ordered, lambda p, q: l[:, p, q] >= v.lb[:, p] * on(p, q))
    add(f"most{k}", ordered, lambda p, q: l[:, p, q] <= v.ub[:, p] * on(p, q))
    add(f"apart{k}", v.pairs, before)


FORMULATIONS = {
    "bigm": Encoding("the first big-M model: four binaries a pair", bigm),
    "unary": Encoding("four binaries a pair; the cut tight-floor:all adds its tightened floor rows", unary),
    "gray": Encoding("two binaries a pair, with Gray codes", partial(coded, GRAY), signed=True),
    "sp": Encoding("gray with the sequence-pair rows, four for each triple", sequence_pair, signed=True),
    "bldp1": Encoding("two binaries a pair, with BLDP1's codes", partial(coded, BLDP1), signed=True, orderable=False),
    "refined": Encoding("refined unary: a zero says that a box does not precede", refined, orderable=False),
    "extended": Encoding("Balas's ideal formulation of each pair, with copies of the columns", extended),
}


def encoding(formulation: str | None, codes: Codes | None) -> Encoding:
    if codes is None:
        return FORMULATIONS[str(formulation)]
    return Encoding("the user's codes", partial(coded, codes), signed=True, orderable=False)
