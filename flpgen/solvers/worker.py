"""The script in which a solver reads and solves one file, so that a crash or a hang stays here."""

import importlib
import signal
import sys
from pathlib import Path

if __name__ == "__main__":
    # Ctrl-C is for the parent, which then asks for a stop.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # This very copy of flpgen, even if it is not installed, and nothing else from its folder.
    sys.path.insert(0, str(Path(__file__).parents[2]))
    importlib.import_module("flpgen")
    del sys.path[0]
    from flpgen.solvers.drivers import serve

    serve(sys.argv[1])
