"""The model of `flpgen export --approach SP`, written in linopy and in python-mip.

`files export` runs `peers.py linopy|mip INSTANCE.json OUTPUT`. Each is written as its library is meant to be used:
linopy with whole arrays and its own short names, python-mip with a row at a time.
"""

import json
import math
import sys
from itertools import chain, combinations

import numpy as np


class Data:
    def __init__(self, path):
        with open(path) as stream:
            instance = json.load(stream)
        self.area = np.array([box["area"] for box in instance["boxes"]], dtype=float)
        self.n = n = len(self.area)
        self.floor = np.array([instance["floor"]["width"], instance["floor"]["height"]])
        self.ub = np.minimum(np.sqrt(self.area * instance["max_aspect"]), self.floor[:, None])
        self.lb = self.area / self.ub[::-1]
        self.flow = np.zeros((n, n))
        for flow in instance["flows"]:
            self.flow[int(flow["from"]) - 1, int(flow["to"]) - 1] = flow["weight"]
        self.heaviest = divmod(int(self.flow.argmax()), n)
        ratio = (1 + math.sqrt(1e-3)) / (1 - math.sqrt(1e-3))
        self.tangents = [
            (i, width / math.sqrt(self.area[i]))
            for i, (low, high) in enumerate(zip(self.lb[0], self.ub[0], strict=True))
            for width in np.geomspace(low, high, 1 + math.ceil(math.log(high / low) / math.log(ratio)))
        ]


def with_linopy(data, output):
    import linopy
    import pandas as pd
    import xarray as xr

    def along(dimension, values):
        return xr.DataArray(values, coords={dimension: pd.RangeIndex(len(values))})

    def pick(variable, where):
        return variable.isel({variable.dims[0]: where}).to_linexpr().drop_vars(variable.dims[0])

    model, n = linopy.Model(), data.n
    first, second = np.triu_indices(n, 1)
    i, j, pairs = along("pair", first), along("pair", second), [pd.RangeIndex(len(first), name="pair")]
    c = [model.add_variables(0, coords=[pd.RangeIndex(n, name="box")], name=f"c{s}") for s in "xy"]
    l = [model.add_variables(along("box", data.lb[s]), along("box", data.ub[s]), name=f"l{s}") for s in (0, 1)]
    d = [model.add_variables(0, coords=pairs, name=f"d{s}") for s in "xy"]
    w = [model.add_variables(coords=pairs, binary=True, name=f"w{k}") for k in (1, 2)]
    off = [(1 - w[0] + w[1], 1 + w[0] - w[1]), (w[0] + w[1], 2 - w[0] - w[1])]
    p, q = data.heaviest
    number = np.zeros((n, n), dtype=int)
    number[first, second] = np.arange(len(first))
    one = [along("one", [k]) for k in (p, q, number[p, q])]
    for s in (0, 1):
        model.add_constraints(c[s] - l[s] / 2 >= 0)
        model.add_constraints(c[s] + l[s] / 2 <= data.floor[s])
        offset, sides = pick(c[s], i) - pick(c[s], j), (pick(l[s], i) + pick(l[s], j)) / 2
        for sign, slack in zip((1, -1), off[s], strict=True):
            model.add_constraints(d[s] - sign * offset >= 0)
            model.add_constraints(sign * offset + sides - data.floor[s] * slack <= 0)
        model.add_constraints(pick(c[s], one[0]) - pick(c[s], one[1]) <= 0)
    box, t = (along("tangent", np.array(column)) for column in zip(*data.tangents, strict=True))
    model.add_constraints(pick(l[0], box) / t + pick(l[1], box) * t >= along("tangent", 2 * np.sqrt(data.area[box])))
    a, b, k = np.fromiter(chain.from_iterable(combinations(range(n), 3)), dtype=int).reshape(-1, 3).T
    ab, bk, ak = (along("triple", number[ends]) for ends in ((a, b), (b, k), (a, k)))
    for bit in w:
        cycle = pick(bit, ab) + pick(bit, bk) - pick(bit, ak)
        model.add_constraints(cycle <= 1)
        model.add_constraints(cycle >= 0)
    model.add_constraints(pick(w[1], one[2]) - pick(w[0], one[2]) <= 0)
    model.add_constraints(pick(w[1], one[2]) + pick(w[0], one[2]) <= 1)
    ahead = pick(c[0], one[1]) - pick(c[0], one[0]) + pick(c[1], one[1]) - pick(c[1], one[0])
    model.add_constraints(ahead >= (data.lb[:, p] + data.lb[:, q]).min() / 2)
    model.add_objective((along("pair", data.flow[first, second]) * (d[0] + d[1])).sum())
    model.to_file(output, progress=False)


def with_mip(data, output):
    import mip

    model, n, floor = mip.Model(solver_name="CBC"), data.n, data.floor.tolist()
    pairs = list(combinations(range(n), 2))
    c = [[model.add_var(f"c{s}_{i}") for i in range(n)] for s in "xy"]
    l = [[model.add_var(f"l{s}_{i}", data.lb[s, i], data.ub[s, i]) for i in range(n)] for s in (0, 1)]
    d = [{(i, j): model.add_var(f"d{s}_{i}_{j}") for i, j in pairs} for s in "xy"]
    w = [{(i, j): model.add_var(f"w{k}_{i}_{j}", var_type=mip.BINARY) for i, j in pairs} for k in (1, 2)]
    p, q = data.heaviest
    for s in (0, 1):
        for i in range(n):
            model += c[s][i] - l[s][i] / 2 >= 0
            model += c[s][i] + l[s][i] / 2 <= floor[s]
        for i, j in pairs:
            a, b = w[0][i, j], w[1][i, j]
            offset, sides = c[s][i] - c[s][j], (l[s][i] + l[s][j]) / 2
            for sign, slack in zip((1, -1), (a + b, 2 - a - b) if s else (1 - a + b, 1 + a - b), strict=True):
                model += d[s][i, j] >= sign * offset
                model += sign * offset + sides <= floor[s] * slack
        model += c[s][p] <= c[s][q]
    for i, t in data.tangents:
        model += l[0][i] / float(t) + l[1][i] * float(t) >= 2 * math.sqrt(data.area[i])
    for i, j, k in combinations(range(n), 3):
        for bit in w:
            cycle = bit[i, j] + bit[j, k] - bit[i, k]
            model += cycle <= 1
            model += cycle >= 0
    model += w[1][p, q] <= w[0][p, q]
    model += w[1][p, q] + w[0][p, q] <= 1
    model += c[0][q] - c[0][p] + c[1][q] - c[1][p] >= float((data.lb[:, p] + data.lb[:, q]).min()) / 2
    model.objective = mip.xsum(float(data.flow[pair]) * (d[0][pair] + d[1][pair]) for pair in pairs)
    model.write(output)


if __name__ == "__main__":
    {"linopy": with_linopy, "mip": with_mip}[sys.argv[1]](Data(sys.argv[2]), sys.argv[3])
