"""The process in which a solver reads and solves one file, so that a crash or a hang stays here.

It runs as a script and imports nothing of flpgen. The job is its argument, as JSON. It reports in JSON
lines on standard output. A line on standard input asks it to stop with what it has, and the end of
standard input, which also comes if the parent is killed, ends it at once.
"""

from __future__ import annotations

import json
import math
import os
import sys
import threading
import time
from typing import Any

Message = dict[str, Any]


class Job:
    def __init__(self, text: str) -> None:
        spec = json.loads(text)
        self.file: str = spec["file"]
        self.start: str | None = spec["start"]
        self.relax: bool = spec["relax"]
        self.gap: float = spec["gap"]
        self._deadline = time.monotonic() + (spec["time_limit"] or math.inf)
        self.stopping, self.root_bound = False, -math.inf
        self._state: Message = {}
        self._lock = threading.Lock()
        # Solvers print from C whatever they are told, so the reports get a descriptor of their own.
        self._reports = os.fdopen(os.dup(1), "w")
        os.dup2(2, 1)
        for task in (self._listen, self._beat):
            threading.Thread(target=task, daemon=True).start()

    def seconds_left(self) -> float:
        return min(max(self._deadline - time.monotonic(), 0.01), 1e8)

    def progress(self, cost: float, bound: float, nodes: int, at_root: bool) -> None:
        self._state = {"objective": cost, "bound": bound, "nodes": nodes}
        if at_root:
            self.root_bound = max(self.root_bound, bound)

    def send(self, message: Message) -> None:
        with self._lock:
            print(json.dumps(message), file=self._reports, flush=True)

    def _listen(self) -> None:
        while os.read(0, 64):
            self.stopping = True
        os._exit(1)

    def _beat(self) -> None:
        while True:
            time.sleep(0.2)
            self.send(self._state)


def highs(job: Job) -> Message:
    import highspy

    solver = highspy.Highs()
    solver.silent()
    if solver.readModel(job.file) == highspy.HighsStatus.kError:
        return {"error": "could not read the model"}
    if job.start:
        solver.readSolution(job.start, 0)

    def watch(event: Any) -> None:
        now = event.data_out
        job.progress(now.mip_primal_bound, now.mip_dual_bound, now.mip_node_count, now.mip_node_count == 0)
        event.interrupt(job.stopping)

    solver.cbMipInterrupt.subscribe(watch)
    settings = {"threads": 1, "mip_rel_gap": job.gap, "solve_relaxation": job.relax, "time_limit": job.seconds_left()}
    for option, value in settings.items():
        solver.setOptionValue(option, value)
    solver.run()
    info, status = solver.getInfo(), solver.getModelStatus().name
    known = {"kOptimal": "optimal", "kTimeLimit": "stopped", "kInterrupt": "stopped"}
    known |= dict.fromkeys(("kInfeasible", "kUnboundedOrInfeasible"), "infeasible")
    if status not in known:
        return {"error": f"ended with the status {status.removeprefix('k')}"}
    result: Message = {"status": known[status], "nodes": max(info.mip_node_count, 0)}
    if info.mip_node_count >= 0:
        result["bound"] = info.mip_dual_bound
    if info.primal_solution_status == 2:
        values = zip(solver.getLp().col_names_, solver.getSolution().col_value, strict=True)
        result |= {"objective": info.objective_function_value, "values": dict(values)}
    return result


def scip(job: Job) -> Message:
    import pyscipopt

    solver = pyscipopt.Model()
    solver.hideOutput()
    solver.readProblem(job.file)
    if job.relax:
        solver.relax()
    if job.start:
        solver.addSol(solver.readSolFile(job.start))

    def watch(model: Any, event: Any) -> None:
        if model.getStageName() == "SOLVING":
            job.progress(model.getPrimalbound(), model.getDualbound(), model.getNTotalNodes(), model.getNNodes() <= 1)
        if job.stopping:
            model.interruptSolve()

    kinds = pyscipopt.SCIP_EVENTTYPE
    solver.attachEventHandlerCallback(watch, [kinds.NODESOLVED, kinds.LPSOLVED, kinds.BESTSOLFOUND])
    solver.setParams({"limits/gap": job.gap, "limits/time": job.seconds_left(), "misc/catchctrlc": False})
    solver.optimizeNogil()
    known = {"optimal": "optimal", "gaplimit": "optimal", "timelimit": "stopped", "userinterrupt": "stopped"}
    known |= dict.fromkeys(("infeasible", "inforunbd"), "infeasible")
    if (status := solver.getStatus()) not in known:
        return {"error": f"ended with the status {status}"}
    result: Message = {"status": known[status], "bound": solver.getDualbound(), "nodes": solver.getNTotalNodes()}
    if solver.getNSols():
        best = solver.getBestSol()
        result |= {"objective": solver.getSolObjVal(best), "values": {v.name: best[v] for v in solver.getVars()}}
    return result


# python-mip does not wrap this callback, which is CBC's only way to report progress and to be stopped.
_CBC_PROGRESS = """
typedef struct {
    int size, kind; double seconds, primal, dual, gap; int nodes, has_incumbent, has_bound;
} flpgen_progress;
void Cbc_setProgressCallback(void *model, int (*callback)(void *, const flpgen_progress *, void *), void *data);
"""


def cbc(job: Job) -> Message:
    import mip
    from mip.cbc import cbclib, ffi

    solver = mip.Model(solver_name="CBC")
    solver.verbose, solver.threads, solver.max_mip_gap = 0, 1, job.gap
    solver.read(job.file)
    if not solver.num_cols:
        return {"error": "could not read the model"}
    if job.start and solver.num_int:
        with open(job.start) as stream:
            rows = [line.split() for line in stream][1:]
        columns = ((solver.var_by_name(name), float(value)) for _, name, value in rows)
        solver.start = [(column, value) for column, value in columns if column.var_type != mip.CONTINUOUS]
    nodes = 0

    def watch(_: object, now: Any, __: object) -> int:
        nonlocal nodes
        nodes = max(nodes, now.nodes)
        cost, bound = now.primal if now.has_incumbent else math.inf, now.dual if now.has_bound else -math.inf
        job.progress(cost, bound, nodes, nodes == 0)
        return job.stopping

    ffi.cdef(_CBC_PROGRESS)
    callback = ffi.callback("int(void *, const flpgen_progress *, void *)", watch)
    if hasattr(cbclib, "Cbc_setProgressCallback"):
        cbclib.Cbc_setProgressCallback(solver.solver._model, callback, ffi.NULL)
    status = solver.optimize(max_seconds=job.seconds_left(), relax=job.relax).name
    known = dict.fromkeys(("FEASIBLE", "NO_SOLUTION_FOUND", "TRUNCATED"), "stopped")
    known |= {"OPTIMAL": "optimal", "INFEASIBLE": "infeasible", "INT_INFEASIBLE": "infeasible"}
    if status not in known:
        return {"error": f"ended with the status {status}"}
    result: Message = {"status": known[status], "nodes": nodes}
    if known[status] == "infeasible" and (job.stopping or job.seconds_left() <= 0.01):
        # CBC can call a model infeasible when it is stopped in preprocessing.
        return {"status": "stopped"}
    if status != "TRUNCATED":
        result["bound"] = solver.objective_bound
    if status in ("OPTIMAL", "FEASIBLE"):
        result |= {"objective": solver.objective_value, "values": {v.name: v.x for v in solver.vars}}
    return result


if __name__ == "__main__":
    current = Job(sys.argv[2])
    outcome = {"cbc": cbc, "highs": highs, "scip": scip}[sys.argv[1]](current)
    current.send(outcome | {"root_bound": current.root_bound, "done": True})
    os._exit(0)
