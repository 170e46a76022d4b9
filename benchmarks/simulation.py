"""The speed-up of a proof on large clusters, simulated from its recorded tasks. `long_proofs.py` uses it."""

import hashlib
import heapq
import random
from collections import defaultdict
from itertools import count

from processes import print_table
from trials import FOLDER, records

#: The simulated clusters, and a task's overhead in seconds: on its worker, and in the queue of client and scheduler.
WORKERS, ON_WORKER, IN_QUEUE = (2, 16, 64, 256), 0.01, 0.005


def pieces_of(tasks):
    """For each stage, each subtree's seconds, the subtrees that it left open, and whether that was a deal.

    Work that a kill lost was done again. Only the last time counts, and a deal counts for its first subtree.
    """
    stages = defaultdict(dict)
    for task in tasks:
        pieces, stack, left = stages[task["stage"]], list(task["given"]), task["left"]
        if task["deal"]:
            pieces |= {name: (0.0, [], False) for name in stack if name not in left}
            first = next(name for name in stack if name not in left)
            pieces[first] = task["seconds"], [name for name in left if name not in stack], True
            continue
        # Only its last step leaves subtrees open.
        whole = sum(effort for effort, _ in task["steps"]) or 1
        for effort, opened in task["steps"]:
            pieces[stack.pop()] = task["seconds"] * effort / whole, left[len(left) - opened :], False
    return [stages[number] for number in range(tasks[-1]["stage"] + 1)] if tasks else []


def simulated(pieces, workers, began):
    """When one stage ends, and its work. Tasks are made up as `solve` does, but no recorded piece is cut shorter."""
    from flpgen.api.remote import portion

    waiting, running, numbers = [hashlib.blake2b(b"", digest_size=8).hexdigest()], [], count()
    now, queue, work = began, began, 0.0
    while waiting or running:
        while waiting and len(running) < workers:
            size, longest = portion(len(waiting), workers)
            stack, seconds, opened = waiting[-size:], 0.0, []
            del waiting[-size:]
            while stack and seconds < longest:
                spent, left, is_deal = pieces[stack.pop()]
                seconds += spent
                opened += random.Random(0).sample(left, len(left)) if is_deal else left
            queue, work = max(queue, now) + IN_QUEUE, work + seconds
            heapq.heappush(running, (queue + ON_WORKER + seconds, next(numbers), stack + opened))
        now, _, left = heapq.heappop(running)
        waiting += left
    return now, work


def simulation(label):
    """No stage begins before the last has ended. The search's head start and the workers' start-up are left out."""
    stages, rows = pieces_of(records(FOLDER / label, "task")), []
    if not stages:
        raise SystemExit(f"{FOLDER / label} has no records; run the part `threads` or `dask` first")
    for workers in WORKERS:
        now = work = 0.0
        for pieces in stages:
            now, more = simulated(pieces, workers, now)
            work += more
        rows.append([workers, f"{work:.0f}", f"{now:.1f}", f"{work / now:.1f}"])
    print_table([f"Workers, simulated from {label}", "Work (s)", "Wall (s)", "Speed-up"], rows)
