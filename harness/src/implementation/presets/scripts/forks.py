"""Answers the requests of a warm process, each in a fork of its own.

After a fork, each page of memory that either process writes to is copied, and merely using an
object writes to its count of references. That copying is most of the time of a small case. So what
is the same for every case is done before the first fork, and the usual way through is kept short.
"""

import atexit
import gc
import os
import select
import sys
import time

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from launch import BROKEN, MODULES_AT_START, STAY_COLD
    from preloading import Preloaded

# Of our own imports, this alone may be a file, for which a case may have another.
if "select" not in MODULES_AT_START:
    del sys.modules["select"]

CHUNK = 65536
# Milliseconds for which a case's output is left in its pipes, so that a quick one wakes us once.
LINGERING = 4
# Seconds for which output is still read after a case has ended, since its children may write.
DRAIN_TIME = 0.25
JSON_WORDS = {"true": True, "false": False}


def serve(
    end: bytes,
    run: "Callable[[Any], int]",
    preloaded: "Preloaded | None" = None,
    suits: "Callable[[Any], bool] | None" = None,
) -> int:
    """Answers requests until the input ends, and gives the status with which to exit.

    `run` does a request in a fork, and gives the status. `suits` says whether a fork will do.
    """
    if preloaded and preloaded.obstacles:
        os.write(2, ("what it loads %s\n" % preloaded.obstacles[0]).encode("utf-8", "replace"))
        return STAY_COLD
    # The first call of `compile` builds a hundred classes, which no case should pay for.
    compile("", "", "exec")
    modules = set(sys.modules)
    requests = open(0, "rb", closefd=False)
    poller = select.poll()
    poller.register(0, select.POLLIN)
    # Loading ends with a collection of its own.
    if not preloaded:
        gc.collect()
    gc.freeze()
    send(1, end + b" ready\n")
    for line in requests:
        given = requests.read(int(requests.readline()))
        request = suits and parse(line)
        if suits and not suits(request):
            send(1, end + b" spawn\n")
            continue
        (stdin, feed), (printed, stdout), (complained, stderr) = os.pipe(), os.pipe(), os.pipe()
        child = os.fork()
        if not child:
            try:
                request = request or parse(line)
                enter_case(request, stdin, stdout, stderr)
                for pipe in stdin, feed, printed, stdout, complained, stderr:
                    os.close(pipe)
                if preloaded:
                    preloaded.start_case()
                return finish(run(request), modules, preloaded)
            except BaseException as error:
                sys.__excepthook__(type(error), error, error.__traceback__)
            os._exit(BROKEN)
        try:
            for pipe in stdin, stdout, stderr:
                os.close(pipe)
            how = relay(child, poller, given, feed, {printed: 1, complained: 2})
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
    if not preloaded:
        # Nothing is due at exit, and taking the interpreter apart is slow.
        os._exit(0)
    return 0


def parse(line: bytes) -> "Any":
    """JSON of strings, lists and booleans is Python too, and `json` would slow each fork."""
    return eval(line, JSON_WORDS)


def enter_case(request: "Any", stdin: int, stdout: int, stderr: int) -> None:
    """Gives a fork the three standard streams and the folder of its case."""
    os.setpgid(0, 0)
    os.dup2(stdin, 0)
    os.dup2(stdout, 1)
    os.dup2(stdout if request["merged"] else stderr, 2)
    os.chdir(request["folder"])
    # From here on, the collector knows only the objects that the case makes.
    gc.freeze()


def relay(
    child: int, poller: "select.poll", given: bytes, feed: int, outputs: "dict[int, int]"
) -> int:
    """Writes a case's input to `feed`, and copies each pipe of `outputs` to its stream of ours.

    It gives the case's wait status.
    """
    # Where the system has one, this descriptor becomes readable when the case ends.
    ending = None
    try:
        ending = os.pidfd_open(child)
        poller.register(ending, select.POLLIN)
    except (AttributeError, OSError):
        pass
    unsent = given and memoryview(given)
    if unsent:
        os.set_blocking(feed, False)
        poller.register(feed, select.POLLOUT)
    else:
        os.close(feed)
        if ending:
            poller.poll(LINGERING)
    for pipe in outputs:
        poller.register(pipe, select.POLLIN)

    status = None
    deadline, pause = 0.0, 0.00005
    while True:
        # Taken first, so that the pipes are read after the end however long we are held up.
        now = time.monotonic()
        if status is None:
            has_ended, how = os.waitpid(child, os.WNOHANG)
            if has_ended:
                status, deadline = how, now + DRAIN_TIME
        if status is not None and not (outputs and now < deadline):
            break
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
            elif pipe == feed and unsent:
                try:
                    unsent = unsent[os.write(pipe, unsent[:CHUNK]) :]
                except OSError:
                    unsent = b""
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
    if outputs or unsent or ending:
        for pipe in list(outputs) + ([feed] if unsent else []) + ([ending] if ending else []):
            poller.unregister(pipe)
            os.close(pipe)
    return status


def send(stream: int, data: bytes) -> None:
    while data:
        data = data[os.write(stream, data) :]


def finish(status: int, modules: "set[str]", preloaded: "Preloaded | None") -> int:
    """Ends as the interpreter does, but spends no time on taking the warm `modules` apart.

    If those hold a finaliser of the case's, it gives the status with which the interpreter itself
    should end. It never does so with `preloaded` code, whose own finalisers are not yet due.
    """
    threading = sys.modules.get("threading")
    if threading and (len(threading._active) > 1 or getattr(threading, "_threading_atexits", True)):
        threading._shutdown()
    atexit._run_exitfuncs()
    # As in the interpreter, this collection puts each object before those that it alone holds. So
    # the next one closes a buffer before the file that it writes to.
    if gc.isenabled():
        gc.collect()
    sys.modules.pop("__main__", None)
    if len(sys.modules) >= len(modules):
        for name in [name for name in sys.modules if name not in modules]:
            del sys.modules[name]
    # The interpreter ends with this status if it cannot write what is left of the output.
    if not flush(sys.stdout, sys.stderr):
        status = 120
    if gc.get_objects():
        gc.collect()
    survivors = set(map(type, gc.get_objects()))
    if not preloaded and any(hasattr(kind, "__del__") for kind in survivors):
        gc.unfreeze()
        return status
    # What a daemon thread can reach is never finalised, and that is as a rule all of the case.
    is_held = survivors and len(sys._current_frames()) > 1
    if survivors and not is_held:
        clear_globals()
        gc.collect()
    if preloaded:
        preloaded.end_case([] if is_held else gc.get_objects())
    flush(sys.stdout, sys.stderr, sys.__stdout__, sys.__stderr__)
    os._exit(status & 255)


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
