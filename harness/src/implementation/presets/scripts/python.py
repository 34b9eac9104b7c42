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
NO_FORK = 77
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


def status_of(ending: SystemExit) -> int:
    """The exit status of a call of `sys.exit`, whose argument may be a message to print."""
    if ending.code is None or isinstance(ending.code, int):
        return ending.code or 0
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
    names.update(__file__=path, __cached__=None, __builtins__=sys.modules["builtins"])
    # Python 3.14 no longer gives a module annotations before it has any.
    if sys.hexversion < 0x30E0000:
        names["__annotations__"] = {}
    loader = sys.modules["_frozen_importlib_external"].SourceFileLoader
    names["__loader__"] = loader("__main__", path)
    if not getattr(sys.flags, "safe_path", False):
        sys.path.insert(0, os.path.dirname(path))
    return names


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
    with open(path, "rb", 0) as file:
        source = file.read()
    phase, diagnostics = "parse", ""
    try:
        code = compile(source, path, "exec", ONLY_SYNTAX if goal == "parse" else 0, True)
        if goal == "eval":
            phase = "eval"
            exec(code, new_main(path))
        return 0
    except SystemExit as ending:
        status = status_of(ending)
    except BaseException as error:
        # The first frame is this function's, which the user should not see.
        frames = error.__traceback__
        error.__traceback__ = frames.tb_next if frames and phase == "eval" else None
        status = show(error)
        diagnostics = diagnostic(error, path)
        if phase != "eval" and not isinstance(error, (SyntaxError, ValueError)):
            return BROKEN
    # `compile` raises SyntaxError for more than the grammar, such as a stray `return`.
    if phase == "parse" and goal != "parse" and parses(source, path):
        phase = "check"
    # A process that the case has forked also ends here, and does not speak for the case.
    if status and answer_path and os.getpid() == own_process:
        answer = os.open(answer_path, os.O_WRONLY | os.O_CREAT)
        os.write(answer, ('{"phase":"%s","diagnostics":[%s]}' % (phase, diagnostics)).encode())
        os.close(answer)
    return status


def run_once(goal: str, file: str) -> int:
    """Runs one case in this process, which starts in the project and moves to the case."""
    path = os.path.abspath(file)
    folder = os.environ.pop("CONFORM_FOLDER", None)
    if folder:
        os.chdir(folder)
        os.environ["PWD"] = folder
    return run(goal, path, os.environ.pop("CONFORM_ANSWER", None))


class Preloaded:
    """Imports modules once for all cases, and notes what they leave to be done at exit.

    Such work, like removing a temporary folder, is due when the warm process ends, and not when
    each forked case does.
    """

    def __init__(self, names: "Sequence[str]") -> None:
        handlers = []
        register = atexit.register

        def note(handler: "Callable[..., object]", *arguments: object, **named: object) -> object:
            # The standard library's own handlers clean up what a case has started, so they stay.
            module = str(getattr(handler, "__module__", "")).split(".")[0]
            if arguments or named or module not in getattr(sys, "stdlib_module_names", [module]):
                handlers.append(handler)
            return register(handler, *arguments, **named)

        atexit.register = note  # type: ignore[assignment]
        for name in names:
            __import__(name)
        atexit.register = register
        weakref = sys.modules.get("weakref")
        self.handlers = handlers
        self.finalisers = list(weakref.finalize._registry) if weakref else []
        self.modules = set(sys.modules)

    def cancel_exit_work(self) -> None:
        for handler in self.handlers:
            atexit.unregister(handler)
        for finaliser in self.finalisers:
            finaliser.atexit = False

    def yield_to_files_in(self, folder: str) -> None:
        """Forgets each module for which a fresh interpreter would find the case's own file."""
        for entry in os.listdir(folder):
            name = entry[:-3] if entry.endswith(".py") else entry
            is_ours = name in self.modules and name not in MODULES_AT_START
            if is_ours and name not in sys.builtin_module_names:
                for module in self.modules:
                    if module.split(".")[0] == name:
                        sys.modules.pop(module, None)


def clear_globals() -> None:
    """Drops the data of a case's modules, to whose globals a preloaded module may still refer.

    Modules and functions stay, so that the data's finalisers can use them.
    """
    for names in gc.get_objects():
        if type(names) is dict and "__loader__" in names and "__builtins__" in names:
            for name, value in list(names.items()):
                if not callable(value) and type(value) is not type(sys) and str(name)[:2] != "__":
                    names[name] = None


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
    gc.collect()
    clear_globals()
    gc.collect()
    for stream in sys.stdout, sys.stderr, sys.__stdout__, sys.__stderr__:
        try:
            if stream:
                stream.flush()
        except Exception:
            pass
    os._exit(status & 255)


def run_forked(line: bytes, streams: "Sequence[int]", preloaded: Preloaded) -> "NoReturn":
    """Runs the case that a request's line describes, with these three standard streams."""
    os.setpgid(0, 0)
    preloaded.cancel_exit_work()
    # JSON of strings, lists and booleans is Python too, and importing `json` would slow each fork.
    request = eval(line, {"true": True, "false": False})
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
    preloaded.yield_to_files_in(os.path.dirname(path))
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
    # The first call of `compile` builds a hundred classes, which no case should pay for.
    compile("", "", "exec")
    preloaded.modules.update(sys.modules)
    requests = open(0, "rb", closefd=False)
    gc.collect()
    gc.freeze()
    send(1, end + b" ready\n")
    for line in requests:
        given = memoryview(requests.read(int(requests.readline())))
        stdin, stdout, stderr = os.pipe(), os.pipe(), os.pipe()
        ours, theirs = (stdin[1], stdout[0], stderr[0]), (stdin[0], stdout[1], stderr[1])
        child = os.fork()
        if not child:
            try:
                for pipe in ours:
                    os.close(pipe)
                run_forked(line, theirs, preloaded)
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

    sys.exit(serve(sys.argv[2:]) if hasattr(os, "fork") and hasattr(gc, "freeze") else NO_FORK)
try:
    sys.exit(run_once(sys.argv[1], sys.argv[2]))
except Exception as failure:
    sys.__excepthook__(type(failure), failure, failure.__traceback__)
    sys.exit(BROKEN)
