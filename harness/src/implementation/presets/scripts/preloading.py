"""Loads code once in a warm process, and keeps that from changing what a forked case does."""

import os
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    # `forks.py` has imported the first three.
    import atexit
    import gc
    import select
    from collections.abc import Callable, Sequence
    from typing import Any

    from forks import flush
    from launch import MODULES_AT_START

# The kinds of file, as the top bits of a mode, of which forks would share the position or contents.
FILE_OR_PIPE = 0o10, 0o01
WORK_AT_EXIT = "leaves work to be done at exit"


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
        # The open files that a case may leave unflushed.
        self.writers = []  # type: list[Any]
        # The modules that a fresh interpreter would have to look for.
        self.modules = set()  # type: set[str]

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
        self.modules = set(sys.modules) - MODULES_AT_START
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
            self.obstacles.append(
                "starts a thread, keeps a file open, maps shared memory or uses `random`"
            )
        numpy = getattr(sys.modules.get("numpy.random.mtrand"), "_rand", None)
        if getattr(getattr(numpy, "_bit_generator", None), "_seed_seq", None):
            self.generators.append(numpy)

    def is_shadowed_in(self, folder: str, main: str = "") -> bool:
        """Whether a fresh interpreter would take a file there for `main` or a loaded module."""
        for entry in os.listdir(folder) if os.path.isdir(folder) else []:
            name = entry[:-3] if entry.endswith(".py") else entry
            if name == main or name in self.modules:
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

    def end_case(self, survivors: "list[Any]") -> None:
        """Does what the end of the interpreter would for the objects that loaded ones hold."""
        is_finalised = getattr(gc, "is_finalized", lambda _: False)
        destructors = {kind: destructor_of(kind) for kind in set(map(type, survivors))}
        for survivor in survivors:
            if destructors[type(survivor)] and not is_finalised(survivor):
                try:
                    destructors[type(survivor)](survivor)
                except Exception as error:
                    sys.__excepthook__(type(error), error, error.__traceback__)
        flush(*writers_among(survivors + self.writers))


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
    threads = threading.active_count() if threading else 1
    return [threads, files, shared_memory(), sys.modules["random"].getstate()]


def shared_memory() -> "list[bytes]":
    """The mappings in which a fork would see what another has written. Only Linux lists them."""
    if not os.path.exists("/proc/self/maps"):
        return []
    with open("/proc/self/maps", "rb") as mappings:
        return [line for line in mappings if line.split()[1].endswith((b"w-s", b"wxs"))]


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
    kinds = {kind for kind in set(map(type, objects)) if issubclass(kind, io._IOBase)}
    files = [it for it in objects if type(it) in kinds] if kinds else []
    return sorted(files, key=lambda it: not isinstance(it, io._TextIOBase))
