"""Runs the prompts of a Python transcript, as doctest would, and reports what each did.

A call of `run` is put under this text. The reports go to the standard output that the process
started with, each after a line that starts with a mark. The prompts cannot write there: what they
print is captured, and what their child processes print goes to standard error.
"""

from __future__ import annotations

import ast
import io
import linecache
import os
import sys
import traceback
import types
import warnings

TYPE_CHECKING = False
if TYPE_CHECKING:
    import asyncio

# The flag of code that has to be awaited. `inspect` has it too, but is slow to import.
CO_COROUTINE = 0x80
# The functions of `asyncio` that work only while a loop is running.
NEEDING_A_LOOP = {"create_task", "get_running_loop"}


class Reporter:
    """Writes to a private copy of standard output."""

    def __init__(self, mark: str) -> None:
        self.mark = mark
        self.process = os.getpid()
        sys.stdout.flush()
        self.channel = open(os.dup(1), "wb")  # noqa: SIM115 - it is open until the process ends.
        os.dup2(2, 1)

    def report(self, event: str, text: str = "") -> None:
        # A prompt that forks comes back twice, and only the parent goes on with the transcript.
        if os.getpid() != self.process:
            os._exit(0)
        self.channel.write(f"{self.mark} {event}\n{text}".encode("utf-8", "backslashreplace"))
        self.channel.flush()

    def start_block(self) -> None:
        """Marks standard error too, so that each block is shown only its own part of that."""
        if sys.__stderr__ and not sys.__stderr__.closed:
            sys.__stderr__.flush()
            os.write(2, f"{self.mark} block\n".encode())
        self.report("block")


def take(printed: io.StringIO) -> str:
    """Gives what was printed since the last call. To doctest, output always ends its line."""
    if printed.closed:
        return "(the prompt closed its standard output)\n"
    text = printed.getvalue()
    printed.seek(0)
    printed.truncate()
    return text if not text or text.endswith("\n") else text + "\n"


def message_of(error: BaseException) -> str:
    """Gives the type and the message that end a traceback, which is all that doctest compares."""
    lines = traceback.format_exception_only(type(error), error)
    # A syntax error starts with the place and the line of source, both indented.
    while isinstance(error, SyntaxError) and len(lines) > 1 and lines[0].startswith(" "):
        del lines[0]
    return "".join(lines)


class Interpreter:
    """Runs code in one namespace, and what awaits on one event loop."""

    def __init__(self) -> None:
        self.names: dict[str, object] = {"__name__": "__main__"}
        # What the condition for skipping an input sees.
        self.first_names: dict[str, object] = {}
        self.loop: asyncio.AbstractEventLoop | None = None

    def execute(self, text: str, name: str, kind: str) -> None:
        linecache.cache[name] = (len(text), None, text.splitlines(keepends=True), name)
        mode = "single" if kind in ("prompt", "plain") else "exec"
        flags = 0 if kind == "plain" else getattr(ast, "PyCF_ALLOW_TOP_LEVEL_AWAIT", 0)
        code = compile(text, name, mode, flags, dont_inherit=True)
        used = set(code.co_names)
        starts_task = kind == "prompt" and "asyncio" in used and used & NEEDING_A_LOOP
        if code.co_flags & CO_COROUTINE or (starts_task and not used & {"run", "new_event_loop"}):
            self.event_loop().run_until_complete(self.on_loop(code))
        else:
            exec(code, self.names)
        if kind == "start":
            self.first_names = dict(self.names)

    async def on_loop(self, code: types.CodeType) -> None:
        coroutine = eval(code, self.names)
        if coroutine is not None:
            await coroutine

    def event_loop(self) -> asyncio.AbstractEventLoop:
        """Gives the page's loop. It stands still between prompts, so `asyncio.run` works there."""
        import asyncio

        if self.loop is None:
            # An earlier prompt may have made a future on the default loop.
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                try:
                    self.loop = asyncio.get_event_loop()
                except RuntimeError:
                    self.loop = None
        if self.loop is None or self.loop.is_closed():
            self.loop = asyncio.new_event_loop()
        asyncio.set_event_loop(self.loop)
        return self.loop

    def close(self) -> None:
        if self.loop is not None and not self.loop.is_running():
            self.loop.close()


class ConditionError(Exception):
    """A `:skipif:` has failed. No page expects this type, so it cannot pass for its own."""


def is_true(condition: str, names: dict[str, object]) -> bool:
    try:
        return bool(eval(condition, dict(names)))
    except Exception as error:  # noqa: BLE001 - the condition is any code.
        message = f"`:skipif:` sees only what a rule's `before` defines: {message_of(error)}"
        raise ConditionError(message.strip()) from None


def frames_of(error: BaseException, name: str) -> types.TracebackType | None:
    """Gives the frames of a traceback from that of the input `name`, without the driver's."""
    frames = error.__traceback__
    while frames and frames.tb_frame.f_code.co_filename != name:
        frames = frames.tb_next
    return frames


def run(mark: str, project: str, blocks: list[list[tuple[str, str, str]]]) -> None:
    """Runs each input of each block: its code, its kind, and any condition for skipping it."""
    reporter = Reporter(mark)
    # A prompt imports the files of its case, and what `python -m doctest` finds in the project.
    sys.path[:0] = [os.getcwd(), project]
    interpreter = Interpreter()
    # One stream serves every prompt, since a prompt may keep it for a later one.
    printed = sys.stdout = io.StringIO()
    number = 0
    for block in blocks:
        reporter.start_block()
        for code, kind, condition in block:
            reporter.report("input")
            name = f"<doctest prompt[{number}]>"
            number += 1
            try:
                if condition and is_true(condition, interpreter.first_names):
                    reporter.report("skipped")
                    continue
                interpreter.execute(code, name, kind)
            except BaseException as error:  # noqa: BLE001 - a page may expect any exception.
                shown = traceback.format_exception(type(error), error, frames_of(error, name))
                reporter.report("output", take(printed))
                reporter.report("exception", message_of(error))
                reporter.report("traceback", "".join(shown))
            else:
                reporter.report("output", take(printed))
    interpreter.close()
    reporter.report("end")
