"""The least that a runner does which forks each case: fork, run the file, read its output, wait.

It takes the paths of the cases, and shares them between two processes.
"""

import os
import sys


def run(path: str) -> None:
    reading, writing = os.pipe()
    child = os.fork()
    if not child:
        os.dup2(writing, 1)
        with open(path, "rb") as file:
            exec(compile(file.read(), path, "exec"), {"__name__": "__main__"})
        sys.stdout.flush()
        os._exit(0)
    os.close(writing)
    while os.read(reading, 65536):
        pass
    os.close(reading)
    if os.waitpid(child, 0)[1]:
        sys.exit(f"{path} has failed")


# The first call of `compile` is slow, and no case should pay for it.
compile("", "", "exec")
other = os.fork()
for case in sys.argv[1 if other else 2 :: 2]:
    run(case)
if other and os.waitpid(other, 0)[1]:
    sys.exit(1)
