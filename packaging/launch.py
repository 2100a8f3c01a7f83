"""The stand-alone build's entry point, which also stands in for Python in worker processes."""

import multiprocessing
import runpy
import sys

if __name__ == "__main__":
    multiprocessing.freeze_support()
    module = "missionplan"
    if sys.argv[1:2] == ["-m"] and sys.argv[2:]:
        module = sys.argv[2]
        del sys.argv[1:3]
    runpy.run_module(module, run_name="__main__")
