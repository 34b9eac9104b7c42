"""What it takes to run a program as the interpreter would, in a process that is already running.

An adapter is this text with `python.py` or `python-host.py` after it. It runs on Python 3.5 and
later, and its start counts for every case that is not forked. So it imports only what the
interpreter has already loaded, and types that would need an import are written as strings.
"""

import sys

# The files of the working directory must not stand in for the modules below.
sys.path[:] = filter(None, sys.path)

import os

MODULES_AT_START = set(sys.modules)
# A case replaces `__main__`. This reference keeps our own globals alive.
ADAPTER = sys.modules["__main__"]
# The text of `forks.py` and of `preloading.py`, which is compiled only where it is needed.
PARTS = {}  # type: dict[str, str]

# Exit statuses: the adapter itself has failed, or it cannot be a warm process here.
BROKEN = 70
STAY_COLD = 77
# The flag that makes `compile` stop after the parser, `ast.PyCF_ONLY_AST`.
ONLY_SYNTAX = 0x400

# Whether a program's folder comes first on `sys.path`, which `-I` and `-P` forbid.
SEARCHES_OWN_FOLDER = not getattr(sys.flags, "safe_path", sys.flags.isolated)
# The interpreter and its options, which Python 3.10 and later show in `sys.orig_argv`.
STARTED_AS = getattr(sys, "orig_argv", [])
if "-c" in STARTED_AS:
    del STARTED_AS[STARTED_AS.index("-c") :]
Loader = sys.modules["_frozen_importlib_external"].SourceFileLoader


def include(part: str) -> None:
    """Adds what one of the `PARTS` defines to the adapter."""
    exec(PARTS.pop(part), globals())


def can_fork() -> bool:
    """Says whether this system can have a warm process, and if so loads what one needs."""
    if not (hasattr(os, "fork") and hasattr(__import__("gc"), "freeze")):
        return False
    include("forks")
    return True


def status_of(ending: SystemExit) -> int:
    """The exit status of a call of `sys.exit`, whose argument may be a message to print."""
    if ending.code is None or isinstance(ending.code, int):
        # The interpreter takes a number that is too large for C as -1.
        return (ending.code or 0) if abs(ending.code or 0) <= sys.maxsize else -1
    print(ending.code, file=sys.stderr)
    return 1


def show(error: BaseException) -> int:
    """Prints an uncaught exception, and gives the exit status, which a hook may choose."""
    try:
        sys.excepthook(type(error), error, error.__traceback__)
    except SystemExit as ending:
        return status_of(ending)
    except BaseException:
        sys.__excepthook__(type(error), error, error.__traceback__)
    return 1


def new_main(path: str) -> "dict[str, object]":
    """Installs the `__main__` that `python FILE` starts with, and gives its globals."""
    main = sys.modules["__main__"] = type(sys)("__main__")
    names = main.__dict__
    names["__loader__"] = Loader("__main__", path)
    # Python 3.14 no longer gives a module annotations before it has any.
    if sys.hexversion < 0x30E0000:
        names["__annotations__"] = {}
    names["__builtins__"] = sys.modules["builtins"]
    names["__file__"] = path
    if sys.hexversion < 0x30F0000:
        names["__cached__"] = None
    return names


def relative_entries() -> "list[str]":
    """The entries of `PYTHONPATH` that mean the case's folder, though we start in the project."""
    entries = "" if sys.flags.ignore_environment else os.environ.get("PYTHONPATH", "")
    return [entry for entry in entries.split(os.pathsep) if entry and not os.path.isabs(entry)]


def set_arguments(arguments: "list[str]", as_typed: "list[str]") -> None:
    sys.argv[:] = arguments
    STARTED_AS.extend(as_typed)


def discount_own_frames(calls: int, through_exec: bool = True) -> None:
    """Lets a case recurse as deep as if no frame lay under its own.

    The function that starts the case is `calls` calls deeper than the caller.
    """
    get_limit, set_limit = sys.getrecursionlimit, sys.setrecursionlimit
    # Before Python 3.12, the call of `exec` counts too.
    own = calls + int(through_exec and sys.hexversion < 0x30C0000)
    frame = sys._getframe().f_back
    while frame:
        own, frame = own + 1, frame.f_back

    def getrecursionlimit() -> int:
        return get_limit() - own

    def setrecursionlimit(limit: int) -> None:
        set_limit(limit + own if isinstance(limit, int) and 1 < limit < 2**31 - own else limit)

    set_limit(get_limit() + own)
    vars(sys).update(getrecursionlimit=getrecursionlimit, setrecursionlimit=setrecursionlimit)
