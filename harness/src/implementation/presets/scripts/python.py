"""The adapter of `preset:python`, which runs a case as `python FILE` would.

    python -c ADAPTER PHASE FILE       takes one case up to `parse`, `check` or `eval`
    python -c ADAPTER serve MODULE...  imports the modules, and forks a process for each case

It runs on Python 3.5 and later, and its start counts for every case. So it imports only what
the interpreter has already loaded, and types that would need an import are written as strings.
"""

import sys

# The files of the working directory must not stand in for the modules below.
sys.path[:] = filter(None, sys.path)

import os

TYPE_CHECKING = False
if TYPE_CHECKING:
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
LONGEST_MESSAGE = 9999
CHUNK = 65536
# Seconds for which output is still read after a case has ended, since its children may write.
DRAIN_TIME = 0.25


def quoted(text: str) -> str:
    """The text as a JSON string."""
    text = text.encode("utf-8", "replace").decode()
    return '"%s"' % "".join("\\u%04x" % ord(c) if c < " " or c in '"\\' else c for c in text)


def diagnostic(error: BaseException, path: str) -> str:
    """The exception as JSON, placed at its innermost frame in the file at `path`."""
    line = None
    frame = error.__traceback__
    while frame:
        if frame.tb_frame.f_code.co_filename == path:
            line = frame.tb_lineno
        frame = frame.tb_next
    try:
        message = str(error)
    except BaseException:
        message = ""
    place = '"line":%d,' % line if line else ""
    if isinstance(error, SyntaxError) and not line and error.lineno:
        message = str(error.msg)
        place = '"line":%d,"column":%d,' % (error.lineno, max(error.offset or 1, 1))
    code = quoted(type(error).__name__)
    message = quoted(message[:LONGEST_MESSAGE])
    return '{%s"severity":"error","code":%s,"message":%s}' % (place, code, message)


def words_of(error: BaseException) -> str:
    """All of an exception's own words, of which the runtime prints the notes under the message."""
    try:
        words = ["%s: %s" % (type(error).__name__, error)] + list(getattr(error, "__notes__", []))
        return "\n".join(words)
    except BaseException:
        return ""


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
    # This process started in the project, but a relative entry means the case's folder first.
    entries = "" if sys.flags.ignore_environment else os.environ.get("PYTHONPATH", "")
    relative = [entry for entry in entries.split(os.pathsep) if entry and not os.path.isabs(entry)]
    sys.path[:0] = map(os.path.abspath, relative)
    if not getattr(sys.flags, "safe_path", sys.flags.isolated):
        sys.path.insert(0, os.path.dirname(path))
    return names


def discount_own_frames() -> None:
    """Lets a case that the caller runs recurse as deep as if no frame lay under its own."""
    get_limit, set_limit = sys.getrecursionlimit, sys.setrecursionlimit
    # Before Python 3.12, the call of `exec` counts too.
    own = int(sys.hexversion < 0x30C0000)
    frame = sys._getframe().f_back
    while frame:
        own, frame = own + 1, frame.f_back

    def getrecursionlimit() -> int:
        return get_limit() - own

    def setrecursionlimit(limit: int) -> None:
        set_limit(limit + own if isinstance(limit, int) and 1 < limit < 2**31 - own else limit)

    set_limit(get_limit() + own)
    vars(sys).update(getrecursionlimit=getrecursionlimit, setrecursionlimit=setrecursionlimit)


def write_answer(path: str, text: str) -> None:
    try:
        answer = os.open(path, os.O_WRONLY | os.O_CREAT)
    except OSError:
        # The case may have used up all descriptors, and has no more need of its input.
        os.close(0)
        answer = os.open(path, os.O_WRONLY | os.O_CREAT)
    os.write(answer, text.encode())
    os.close(answer)


def parses(source: bytes, path: str) -> bool:
    """Whether the grammar allows a source. Its warnings have been printed once already."""
    import warnings

    warnings.simplefilter("ignore")
    try:
        compile(source, path, "exec", ONLY_SYNTAX, True)
    except (SyntaxError, ValueError):
        return False
    return True


def run(goal: str, path: str, answer_path: "str | None") -> int:
    """Does what `python FILE` does, up to the phase `goal`, and gives the exit status.

    After a failure, the file at `answer_path` says in which phase that happened, and why.
    """
    own_process = os.getpid()
    sys.argv[:] = [path]
    started_as = getattr(sys, "orig_argv", [])
    if "-c" in started_as:
        started_as[started_as.index("-c") :] = [path]
    with open(path, "rb", 0) as file:
        source = file.read()
    phase, diagnostics, words = "parse", "", None
    try:
        code = compile(source, path, "exec", ONLY_SYNTAX if goal == "parse" else 0, True)
        if goal == "eval":
            phase = "eval"
            discount_own_frames()
            exec(code, new_main(path))
        return 0
    except SystemExit as ending:
        status = status_of(ending)
        words = None if isinstance(ending.code, (int, type(None))) else str(ending.code)
    except BaseException as error:
        # The first frame is this function's, which the user should not see.
        frames = error.__traceback__
        error.__traceback__ = frames.tb_next if frames and phase == "eval" else None
        status = show(error)
        diagnostics, words = diagnostic(error, path), words_of(error)
        if phase != "eval" and not isinstance(error, (SyntaxError, ValueError)):
            return BROKEN
    # `compile` raises SyntaxError for more than the grammar, such as a stray `return`.
    if phase == "parse" and goal != "parse" and parses(source, path):
        phase = "check"
    # A process that the case has forked also ends here, and does not speak for the case.
    if status and answer_path and os.getpid() == own_process:
        how = '"exited":true' if words is None else '"complaint":' + quoted(words[:LONGEST_MESSAGE])
        answer = '{"phase":"%s","diagnostics":[%s],%s}' % (phase, diagnostics, how)
        write_answer(answer_path, answer)
    return status


def run_once(goal: str, file: str) -> int:
    """Runs one case in this process, which starts in the project and moves to the case."""
    path = os.path.abspath(file)
    folder = os.environ.pop("CONFORM_FOLDER", None)
    if folder:
        os.chdir(folder)
        os.environ["PWD"] = folder
    return run(goal, path, os.environ.pop("CONFORM_ANSWER", None))


def settings() -> "list[object]":
    """What an import may change for the whole process, and a fork passes on."""
    signal = __import__("_signal")
    mask = os.umask(0)
    os.umask(mask)
    logger = getattr(sys.modules.get("logging"), "root", None)
    return [
        [dict(os.environ), os.getcwd(), mask, list(sys.path), sys.getrecursionlimit()],
        [sys.stdin, sys.stdout, sys.stderr, sys.excepthook, dict(vars(sys.modules["builtins"]))],
        [signal.getsignal(number) for number in range(1, signal.NSIG)],
        list(logger.handlers) if logger else [],
    ]


def unshareables() -> "list[object]":
    """What an import may change, and forked cases would lose or would take from each other."""
    threading = sys.modules.get("threading")
    files = [number for number in os.listdir("/dev/fd") if os.path.isfile("/dev/fd/" + number)]
    return [threading.active_count() if threading else 1, files, sys.modules["random"].getstate()]


class Preloaded:
    """Imports modules once for all cases, and notes what a fork must undo or cannot give.

    The work that they leave to be done at exit, like removing a temporary folder, is due when the
    warm process ends, and not when each forked case does.
    """

    def __init__(self, names: "Sequence[str]") -> None:
        self.handlers = []  # type: list[Callable[..., object]]
        # The generators that took their seed from the system.
        self.generators = []  # type: list[Any]
        # The modules whose import changes the process, which a case should see only if it asks.
        self.intrusive = []  # type: list[bytes]
        # Whether a forked case is what a fresh interpreter would be after these imports.
        self.can_fork = True
        if names:
            self.import_in_silence(names)
        weakref = sys.modules.get("weakref")
        self.finalisers = list(weakref.finalize._registry) if weakref else []
        self.modules = set(sys.modules)

    def import_in_silence(self, names: "Sequence[str]") -> None:
        """What an import prints belongs in each case's output, so such a module stays cold."""
        saved, (printed, pipe) = (os.dup(1), os.dup(2)), os.pipe()
        os.set_blocking(pipe, False)
        os.dup2(pipe, 1)
        os.dup2(pipe, 2)
        try:
            self.import_watched(names)
        except BlockingIOError:
            self.can_fork = False
        finally:
            os.dup2(saved[0], 1)
            os.dup2(saved[1], 2)
        if select.select([printed], [], [], 0)[0]:
            self.can_fork = False
        for descriptor in saved + (printed, pipe):
            os.close(descriptor)

    def import_watched(self, names: "Sequence[str]") -> None:
        generator = __import__("random").Random
        register, seed = atexit.register, generator.seed

        def note(handler: "Callable[..., object]", *arguments: object, **named: object) -> object:
            # The standard library's own handlers clean up what a case has started, so they stay.
            module = str(getattr(handler, "__module__", "")).split(".")[0]
            if arguments or named or module not in getattr(sys, "stdlib_module_names", [module]):
                self.handlers.append(handler)
            # What the project's own code does at exit may be what a case is meant to show.
            caller = sys._getframe(1).f_code.co_filename
            if not caller.startswith(os.path.dirname(os.__file__)) and "-packages" not in caller:
                self.can_fork = False
            return register(handler, *arguments, **named)

        def note_seed(instance: object, a: object = None, version: int = 2) -> None:
            self.generators = [other for other in self.generators if other is not instance]
            self.generators += [instance] if a is None else []
            seed(instance, a, version)

        before = unshareables()
        atexit.register, generator.seed = note, note_seed  # type: ignore[assignment]
        for name in names:
            found = settings()
            __import__(name)
            if settings() != found:
                self.intrusive.append(name.split(".")[0].encode())
        atexit.register, generator.seed = register, seed
        if unshareables() != before:
            self.can_fork = False
        numpy = getattr(sys.modules.get("numpy.random.mtrand"), "_rand", None)
        if getattr(getattr(numpy, "_bit_generator", None), "_seed_seq", None):
            self.generators.append(numpy)

    def suits(self, path: str) -> bool:
        """Whether the case at `path` would fare the same without what has been imported."""
        for entry in os.listdir(os.path.dirname(path)):
            # A fresh interpreter would find the case's own file first.
            name = entry[:-3] if entry.endswith(".py") else entry
            if name in self.modules and name not in MODULES_AT_START:
                return False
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


def finish(status: int, preloaded: "set[str]") -> "NoReturn":
    """Ends as the interpreter does, but spends no time on taking preloaded modules apart."""
    threading = sys.modules.get("threading")
    if threading and (len(threading._active) > 1 or getattr(threading, "_threading_atexits", True)):
        threading._shutdown()
    atexit._run_exitfuncs()
    sys.modules.pop("__main__", None)
    if len(sys.modules) >= len(preloaded):
        for name in [name for name in sys.modules if name not in preloaded]:
            del sys.modules[name]
    # The interpreter ends with this status if it cannot write what is left of the output.
    if not flush(sys.stdout, sys.stderr):
        status = 120
    gc.collect()
    clear_globals()
    gc.collect()
    flush(sys.stdout, sys.stderr, sys.__stdout__, sys.__stderr__)
    os._exit(status & 255)


def run_forked(request: "Any", streams: "Sequence[int]", preloaded: Preloaded) -> "NoReturn":
    """Runs the case that a request describes, with these three standard streams."""
    os.setpgid(0, 0)
    preloaded.start_case()
    stdin, stdout, stderr = streams
    os.dup2(stdin, 0)
    os.dup2(stdout, 1)
    os.dup2(stdout if request["merged"] else stderr, 2)
    for stream in streams:
        os.close(stream)
    os.chdir(request["folder"])
    answer_path = request["env"].pop("CONFORM_ANSWER", None)
    for name, value in request["env"].items():
        os.environ[name] = value
    goal, path = request["arguments"]
    finish(run(goal, path, answer_path), preloaded.modules)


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


def serve(modules: "Sequence[str]") -> int:
    """Answers requests as a warm process, until its input ends."""
    end = os.environ.pop("CONFORM_END").encode()
    preloaded = Preloaded(modules)
    if not preloaded.can_fork:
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
        if not preloaded.suits(request["arguments"][1]):
            send(1, end + b" spawn\n")
            continue
        stdin, stdout, stderr = os.pipe(), os.pipe(), os.pipe()
        ours, theirs = (stdin[1], stdout[0], stderr[0]), (stdin[0], stdout[1], stderr[1])
        child = os.fork()
        if not child:
            try:
                for pipe in ours:
                    os.close(pipe)
                run_forked(request, theirs, preloaded)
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


if sys.argv[1] == "serve":
    # Only a warm process needs these.
    import atexit
    import gc
    import select
    import time

    sys.exit(serve(sys.argv[2:]) if hasattr(os, "fork") and hasattr(gc, "freeze") else STAY_COLD)
try:
    sys.exit(run_once(sys.argv[1], sys.argv[2]))
except Exception as failure:
    sys.__excepthook__(type(failure), failure, failure.__traceback__)
    sys.exit(BROKEN)
