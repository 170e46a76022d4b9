"""The script in which SCS runs. It answers each program on its standard input, and ends with that."""

import os
import pickle
import sys

if __name__ == "__main__":
    # SCS prints its warnings whatever it is told, so the answers get a descriptor of their own.
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    import scs

    while True:
        data, cones, settings = pickle.load(sys.stdin.buffer)
        solution = scs.solve(data, cones, **settings)
        pickle.dump((solution["x"], solution["y"], solution["s"]), answers)
        answers.flush()
