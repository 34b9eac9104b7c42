"""The adapter of `preset:python`, which runs a case as `python FILE` would. It follows `launch.py`.

python -c ADAPTER PHASE FILE       takes one case up to `parse`, `check` or `eval`
python -c ADAPTER serve MODULE...  imports the modules, and forks a process for each case
"""

import os
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from forks import serve
    from launch import (
        BROKEN,
        ONLY_SYNTAX,
        SEARCHES_OWN_FOLDER,
        STAY_COLD,
        can_fork,
        discount_own_frames,
        include,
        new_main,
        relative_entries,
        set_arguments,
        show,
        status_of,
    )
    from preloading import Preloaded

LONGEST_MESSAGE = 9999
# Those of `serve`, `run_forked` and `run`.
CALLS_WHEN_WARM = 3
RELATIVE_ENTRIES = relative_entries()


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
    set_arguments([path], [path])
    with open(path, "rb", 0) as file:
        source = file.read()
    phase, diagnostics, words = "parse", "", None
    try:
        code = compile(source, path, "exec", ONLY_SYNTAX if goal == "parse" else 0, True)
        if goal == "eval":
            phase = "eval"
            if RELATIVE_ENTRIES:
                sys.path[:0] = map(os.path.abspath, RELATIVE_ENTRIES)
            if SEARCHES_OWN_FOLDER:
                sys.path.insert(0, os.path.dirname(path))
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
    discount_own_frames(1)
    return run(goal, path, os.environ.pop("CONFORM_ANSWER", None))


def run_forked(request: "Any") -> int:
    (goal, path), variables = request["arguments"], request["env"]
    answer_path = variables.pop("CONFORM_ANSWER", None)
    for name, value in variables.items():
        os.environ[name] = value
    return run(goal, path, answer_path)


def be_warm(modules: "Sequence[str]") -> int:
    end = os.environ.pop("CONFORM_END").encode()
    if not modules:
        discount_own_frames(CALLS_WHEN_WARM)
        return serve(end, run_forked)
    include("preloading")
    preloaded = Preloaded()
    preloaded.load(lambda: preloaded.import_all(modules))

    def suits(request: "Any") -> bool:
        path = request["arguments"][1]
        return preloaded.suits(path) and not preloaded.is_shadowed_in(os.path.dirname(path))

    discount_own_frames(CALLS_WHEN_WARM)
    return serve(end, run_forked, preloaded, suits)


if sys.argv[1] == "serve":
    sys.exit(be_warm(sys.argv[2:]) if can_fork() else STAY_COLD)
try:
    sys.exit(run_once(sys.argv[1], sys.argv[2]))
except Exception as failure:
    sys.__excepthook__(type(failure), failure, failure.__traceback__)
    sys.exit(BROKEN)
