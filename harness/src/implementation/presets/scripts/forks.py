"""What it takes to run a program as the interpreter would, in a fork of a warm process.

An adapter is this text with `python.py` or `python-host.py` after it. It runs on Python 3.5 and
later, and its start counts for every case that is not forked. So it imports only what the
interpreter has already loaded, and types that would need an import are written as strings.
"""

import sys

# The files of the working directory must not stand in for the modules below.
sys.path[:] = filter(None, sys.path)

import os

TYPE_CHECKING = False
if TYPE_CHECKING:
    # `can_fork` imports the first four.
    import atexit
    import gc
    import select
    import time
    from collections.abc import Callable, Sequence
    from typing import Any, NoReturn

MODULES_AT_START = set(sys.modules)
# A case replaces `__main__`. This reference keeps our own globals alive.
ADAPTER = sys.modules["__main__"]

# Exit statuses: the adapter itself has failed, or it cannot be a warm process here.
BROKEN = 70
STAY_COLD = 77
# The flag that makes `compile` stop after the parser, `ast.PyCF_ONLY_AST`.
ONLY_SYNTAX = 0x400
# The kinds of file, as the top bits of a mode, of which forks would share the position or contents.
FILE_OR_PIPE = 0o10, 0o01
CHUNK = 65536
# Seconds for which output is still read after a case has ended, since its children may write.
DRAIN_TIME = 0.25
WORK_AT_EXIT = "leaves work to be done at exit"


def can_fork() -> bool:
    """Imports what only a warm process needs, and says whether this system can have one."""
    if not hasattr(os, "fork"):
        return False
    for name in "atexit", "gc", "select", "time":
        globals()[name] = __import__(name)
    return hasattr(gc, "freeze")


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


def new_main(path: str) -> "dict[str, Any]":
    """Installs the `__main__` that `python FILE` starts with, and gives its globals."""
    main = sys.modules["__main__"] = type(sys)("__main__")
    names = main.__dict__
    names.update(__file__=path, __builtins__=sys.modules["builtins"])
    if sys.hexversion < 0x30F0000:
        names["__cached__"] = None
    # Python 3.14 no longer gives a module annotations before it has any.
    if sys.hexversion < 0x30E0000:
        names["__annotations__"] = {}
    loader = sys.modules["_frozen_importlib_external"].SourceFileLoader
    names["__loader__"] = loader("__main__", path)
    return names


def relative_entries() -> "list[str]":
    """The entries of `PYTHONPATH` that mean the case's folder, though we start in the project."""
    entries = "" if sys.flags.ignore_environment else os.environ.get("PYTHONPATH", "")
    return [entry for entry in entries.split(os.pathsep) if entry and not os.path.isabs(entry)]


def searches_own_folder() -> bool:
    """Whether a program's folder comes first on `sys.path`, which `-I` and `-P` forbid."""
    return not getattr(sys.flags, "safe_path", sys.flags.isolated)


def set_arguments(arguments: "list[str]", as_typed: "list[str]") -> None:
    sys.argv[:] = arguments
    started_as = getattr(sys, "orig_argv", [])
    if "-c" in started_as:
        started_as[started_as.index("-c") :] = as_typed


def discount_own_frames(through_exec: bool = True) -> None:
    """Lets a case that the caller runs recurse as deep as if no frame lay under its own."""
    get_limit, set_limit = sys.getrecursionlimit, sys.setrecursionlimit
    # Before Python 3.12, the call of `exec` counts too.
    own = int(through_exec and sys.hexversion < 0x30C0000)
    frame = sys._getframe().f_back
    while frame:
        own, frame = own + 1, frame.f_back

    def getrecursionlimit() -> int:
        return get_limit() - own

    def setrecursionlimit(limit: int) -> None:
        set_limit(limit + own if isinstance(limit, int) and 1 < limit < 2**31 - own else limit)

    set_limit(get_limit() + own)
    vars(sys).update(getrecursionlimit=getrecursionlimit, setrecursionlimit=setrecursionlimit)


def settings() -> "list[object]":
    """What an import may change for the whole process, and a fork passes on."""
    signal = __import__("_signal")
    mask = os.umask(0)
    os.umask(mask)
    logger = getattr(sys.modules.get("logging"), "root", None)
    return [
        [dict(os.environ), os.stat(".")[1:3], mask, list(sys.path), sys.getrecursionlimit()],
        [sys.stdin, sys.stdout, sys.stderr, sys.excepthook, dict(vars(sys.modules["builtins"]))],
        [signal.getsignal(number) for number in range(1, signal.NSIG)],
        list(logger.handlers) if logger else [],
    ]


def unshareables() -> "list[object]":
    """What an import may change, and forked cases would lose or would take from each other."""
    threading = sys.modules.get("threading")
    paths = ["/dev/fd/" + number for number in os.listdir("/dev/fd")]
    files = [it for it in paths if os.path.exists(it) and os.stat(it).st_mode >> 12 in FILE_OR_PIPE]
    return [threading.active_count() if threading else 1, files, sys.modules["random"].getstate()]


def is_projects(file: str) -> bool:
    """Whether the code of a file is neither Python's own nor an installed package's."""
    return (
        not file.startswith((os.path.dirname(os.__file__), "<frozen")) and "-packages" not in file
    )


def destructor_of(kind: type) -> "Any":
    """The `__del__` of a class, if that is written in Python."""
    found = [vars(base)["__del__"] for base in kind.__mro__ if "__del__" in vars(base)]
    return found[0] if found and hasattr(found[0], "__code__") else None


def writers_among(objects: "Sequence[object]") -> "list[Any]":
    """The open files, with those of text before the buffers that they write to."""
    io = sys.modules["_io"]
    files = [it for it in objects if issubclass(type(it), io._IOBase)]
    return sorted(files, key=lambda it: not isinstance(it, io._TextIOBase))


class Preloaded:
    """Loads code once for all cases, and notes what a fork must undo or cannot give.

    The work that it leaves to be done at exit, like removing a temporary folder, is due when the
    warm process ends, and not when each forked case does.
    """

    def __init__(self) -> None:
        self.handlers = []  # type: list[Callable[..., object]]
        self.finalisers = []  # type: list[Any]
        # The generators that took their seed from the system.
        self.generators = []  # type: list[Any]
        # The modules whose import changes the process, which a case should see only if it asks.
        self.intrusive = []  # type: list[bytes]
        # Why a fork would not be what a fresh interpreter is after the same loading.
        self.obstacles = []  # type: list[str]
        # The open files that a case may leave unflushed. `None` if nothing has been loaded.
        self.writers = None  # type: list[Any] | None
        self.modules = set(sys.modules)

    def load(self, work: "Callable[[], None]") -> None:
        """Does the loading. What that prints or reads belongs to a case, and is an obstacle."""
        saved = [os.dup(stream) for stream in range(3)]
        (unread, feed), (printed, pipe) = os.pipe(), os.pipe()
        os.write(feed, b"\n")
        os.close(feed)
        os.set_blocking(pipe, False)
        for stream, stand_in in enumerate((unread, pipe, pipe)):
            os.dup2(stand_in, stream)
        try:
            self.watch(work)
            flush(sys.stdout, sys.stderr)
        except BlockingIOError:
            pass
        finally:
            for stream, original in enumerate(saved):
                os.dup2(original, stream)
        if select.select([printed], [], [], 0)[0]:
            self.obstacles.append("prints")
        if not os.read(unread, 1):
            self.obstacles.append("reads its input")
        for descriptor in saved + [unread, printed, pipe]:
            os.close(descriptor)
        weakref = sys.modules.get("weakref")
        self.finalisers = list(weakref.finalize._registry) if weakref else []
        gc.collect()
        objects = gc.get_objects()
        self.writers = writers_among(objects)
        endings = [destructor_of(kind) for kind in set(map(type, objects))]
        endings += [it.peek()[1] for it in self.finalisers if it.alive and it.atexit]
        if any(is_projects(it.__code__.co_filename) for it in endings if hasattr(it, "__code__")):
            self.obstacles.append(WORK_AT_EXIT)

    def import_all(self, names: "Sequence[str]") -> None:
        for name in names:
            found = settings()
            __import__(name)
            if settings() != found:
                self.intrusive.append(name.split(".")[0].encode())

    def watch(self, work: "Callable[[], None]") -> None:
        generator = __import__("random").Random
        register, seed = atexit.register, generator.seed

        def note(handler: "Callable[..., object]", *arguments: object, **named: object) -> object:
            # The standard library's own handlers clean up what a case has started, so they stay.
            module = str(getattr(handler, "__module__", "")).split(".")[0]
            if arguments or named or module not in getattr(sys, "stdlib_module_names", [module]):
                self.handlers.append(handler)
            # What the project's own code does at exit may be what a case is meant to show.
            if is_projects(sys._getframe(1).f_code.co_filename):
                self.obstacles.append(WORK_AT_EXIT)
            return register(handler, *arguments, **named)

        def note_seed(instance: object, a: object = None, version: int = 2) -> None:
            self.generators = [other for other in self.generators if other is not instance]
            self.generators += [instance] if a is None else []
            seed(instance, a, version)

        before = unshareables()
        atexit.register, generator.seed = note, note_seed  # type: ignore[assignment]
        work()
        atexit.register, generator.seed = register, seed
        if unshareables() != before:
            self.obstacles.append("starts a thread, keeps a file open or uses `random`")
        numpy = getattr(sys.modules.get("numpy.random.mtrand"), "_rand", None)
        if getattr(getattr(numpy, "_bit_generator", None), "_seed_seq", None):
            self.generators.append(numpy)

    def is_shadowed_in(self, folder: str, main: str = "") -> bool:
        """Whether a fresh interpreter would take a file there for `main` or a loaded module."""
        for entry in os.listdir(folder) if os.path.isdir(folder) else []:
            name = entry[:-3] if entry.endswith(".py") else entry
            if name == main or (name in self.modules and name not in MODULES_AT_START):
                return True
        return False

    def suits(self, path: str) -> bool:
        """Whether the program at `path` itself imports each module that changes the process."""
        if not self.intrusive:
            return True
        with open(path, "rb") as file:
            imports = [line for line in file if line.startswith((b"import ", b"from "))]
        words = b" ".join(imports).replace(b",", b" ").replace(b".", b" ").split()
        return all(name in words for name in self.intrusive)

    def start_case(self) -> None:
        for handler in self.handlers:
            atexit.unregister(handler)
        for finaliser in self.finalisers:
            finaliser.atexit = False
        for generator in self.generators:
            generator.seed()


def clear_globals() -> None:
    """Drops the data of a case's modules, to whose globals a preloaded module may still refer.

    Modules and functions stay, so that the data's finalisers can use them.
    """
    for names in gc.get_objects():
        if type(names) is dict and "__loader__" in names and "__builtins__" in names:
            for name, value in list(names.items()):
                if not callable(value) and type(value) is not type(sys) and str(name)[:2] != "__":
                    names[name] = None


def flush(*streams: "Any") -> bool:
    """Whether all the streams that are open could be flushed."""
    has_failed = False
    for stream in streams:
        try:
            if stream and not getattr(stream, "closed", False):
                stream.flush()
        except Exception:
            has_failed = True
    return not has_failed


def finish_survivors(writers: "Sequence[Any]") -> None:
    """Does what the end of the interpreter would for the objects that preloaded ones still hold."""
    survivors = gc.get_objects()
    destructors = {kind: destructor_of(kind) for kind in set(map(type, survivors))}
    for survivor in survivors:
        if destructors[type(survivor)]:
            try:
                destructors[type(survivor)](survivor)
            except Exception as error:
                sys.__excepthook__(type(error), error, error.__traceback__)
    flush(*writers_among(survivors + list(writers)))


def finish(status: int, preloaded: Preloaded) -> "NoReturn":
    """Ends as the interpreter does, but spends no time on taking preloaded modules apart."""
    threading = sys.modules.get("threading")
    if threading and (len(threading._active) > 1 or getattr(threading, "_threading_atexits", True)):
        threading._shutdown()
    atexit._run_exitfuncs()
    sys.modules.pop("__main__", None)
    if len(sys.modules) >= len(preloaded.modules):
        for name in [name for name in sys.modules if name not in preloaded.modules]:
            del sys.modules[name]
    # The interpreter ends with this status if it cannot write what is left of the output.
    if not flush(sys.stdout, sys.stderr):
        status = 120
    gc.collect()
    clear_globals()
    gc.collect()
    if preloaded.writers is not None:
        finish_survivors(preloaded.writers)
    flush(sys.stdout, sys.stderr, sys.__stdout__, sys.__stderr__)
    os._exit(status & 255)


def enter_case(request: "Any", streams: "Sequence[int]") -> None:
    """Gives a fork the three standard streams and the folder of its case."""
    os.setpgid(0, 0)
    stdin, stdout, stderr = streams
    os.dup2(stdin, 0)
    os.dup2(stdout, 1)
    os.dup2(stdout if request["merged"] else stderr, 2)
    for stream in streams:
        os.close(stream)
    os.chdir(request["folder"])


def send(stream: int, data: bytes) -> None:
    while data:
        data = data[os.write(stream, data) :]


def relay(child: int, pipes: "Sequence[int]", unsent: memoryview) -> int:
    """Gives a forked case its input, passes its output on, and gives its wait status."""
    stdin, stdout, stderr = pipes
    # Each open pipe from the case, with our own stream to which it is copied.
    outputs = {stdout: 1, stderr: 2}
    poller = select.poll()
    for pipe in 0, stdout, stderr:
        poller.register(pipe, select.POLLIN)
    if unsent:
        os.set_blocking(stdin, False)
        poller.register(stdin, select.POLLOUT)
    else:
        os.close(stdin)
    # Where the system has one, this descriptor becomes readable when the case ends.
    ending = None
    try:
        ending = os.pidfd_open(child)
        poller.register(ending, select.POLLIN)
    except (AttributeError, OSError):
        pass

    status = None
    deadline, pause = 0.0, 0.00005
    while status is None or (outputs and time.monotonic() < deadline):
        can_poll = outputs or unsent or ending
        if not can_poll:
            # The case is most likely ending, but a blocking wait would miss a request to stop.
            time.sleep(pause)
            pause = min(pause * 2, 0.02)
        for pipe, _ in poller.poll(20 if can_poll else 0):
            if pipe == 0:
                # `conform` closes our input to stop the case.
                sys.exit()
            if pipe == ending:
                is_done, ending = True, None
            elif pipe == stdin and unsent:
                try:
                    unsent = unsent[os.write(pipe, unsent[:CHUNK]) :]
                except OSError:
                    unsent = unsent[:0]
                is_done = not unsent
            else:
                data = os.read(pipe, CHUNK)
                send(outputs[pipe], data)
                is_done = not data
                if is_done:
                    del outputs[pipe]
            if is_done:
                poller.unregister(pipe)
                os.close(pipe)
        if status is None:
            has_ended, how = os.waitpid(child, os.WNOHANG)
            if has_ended:
                status, deadline = how, time.monotonic() + DRAIN_TIME
    for pipe in list(outputs) + ([stdin] if unsent else []) + ([ending] if ending else []):
        os.close(pipe)
    return status


def serve(
    end: bytes, preloaded: Preloaded, suits: "Callable[[Any], bool]", run: "Callable[[Any], int]"
) -> int:
    """Answers requests as a warm process, until its input ends.

    `suits` says whether a fork will do for a request. `run` does it there, and gives the status.
    """
    if preloaded.obstacles:
        os.write(2, ("what it loads %s\n" % preloaded.obstacles[0]).encode("utf-8", "replace"))
        return STAY_COLD
    # The first call of `compile` builds a hundred classes, which no case should pay for.
    compile("", "", "exec")
    preloaded.modules.update(sys.modules)
    requests = open(0, "rb", closefd=False)
    gc.collect()
    gc.freeze()
    send(1, end + b" ready\n")
    for line in requests:
        given = memoryview(requests.read(int(requests.readline())))
        # JSON of strings, lists and booleans is Python too, and `json` would slow each fork.
        request = eval(line, {"true": True, "false": False})
        if not suits(request):
            send(1, end + b" spawn\n")
            continue
        stdin, stdout, stderr = os.pipe(), os.pipe(), os.pipe()
        ours, theirs = (stdin[1], stdout[0], stderr[0]), (stdin[0], stdout[1], stderr[1])
        child = os.fork()
        if not child:
            try:
                for pipe in ours:
                    os.close(pipe)
                enter_case(request, theirs)
                preloaded.start_case()
                finish(run(request), preloaded)
            except BaseException as error:
                sys.__excepthook__(type(error), error, error.__traceback__)
            os._exit(BROKEN)
        try:
            for pipe in theirs:
                os.close(pipe)
            how = relay(child, ours, given)
        finally:
            # Whatever the case has started ends with it.
            try:
                os.killpg(child, 9)
            except OSError:
                pass
        if os.WIFSIGNALED(how):
            send(1, end + b" signal %d\n" % os.WTERMSIG(how))
        else:
            send(1, end + b" exit %d\n" % os.WEXITSTATUS(how))
    return 0
