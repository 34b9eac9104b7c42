"""Forks each run of a user's Python script or module from a warm process. It follows `launch.py`.

    python -c HOST script PATH MODULE...  for the command `python PATH ...`
    python -c HOST module NAME MODULE...  for `python -m NAME ...`
    python -c HOST any "" MODULE...       for `python PATH ...`, with a path that each case gives

The warm process runs the start of the program, and then imports the modules. Each fork runs the
rest. If the start looks at anything that belongs to one case, the process stays cold.
"""

import os
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any

    from forks import serve
    from launch import (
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
    from preloading import Preloaded, is_projects

import _ast

# The variables that differ from case to case.
CASE_VARIABLES = ("CONFORM_FEATURES", "CONFORM_ANSWER", "PWD")
# The flags of a code object that `from __future__` sets.
FUTURES = sum(getattr(it, "compiler_flag", 0) for it in vars(__import__("__future__")).values())
# It starts the entries of `sys.path` that stand for the case's folder until there is one.
NO_FOLDER = os.devnull + "/case/"
LIST_METHODS = "add contains eq getitem iter len repr reversed".split()


class MissingModule(Exception):
    """A module of `preload` does not exist, which the user must mend."""


def is_loading_library() -> bool:
    """Whether the module whose top level is running is one of the standard library."""
    frame = sys._getframe()  # type: Any
    while frame.f_back and frame.f_code.co_name != "<module>":
        frame = frame.f_back
    file = frame.f_code.co_filename
    return file == "<string>" or not (is_projects(file) or "-packages" in file)


def without_a_case(work: "Callable[[], None]", obstacles: "list[str]") -> None:
    """Does work in a folder that does not exist, and notes if it looks for a case."""

    def watched(what: str, method: "Any", matters: "Callable[..., bool]") -> "Any":
        def look(own: object, *given: object) -> object:
            if matters(*given) and not is_loading_library():
                obstacles.append("reads " + what)
            return method(own, *given)

        return look

    # A module may keep this very list, which each fork then fills.
    # It is pickled as a plain one, as when `multiprocessing` sends it to a new process.
    plain = {"__reduce__": lambda own: (list, (own[:],))}
    arguments = type("list", (list,), plain)  # type: Any
    methods = ["__%s__" % name for name in LIST_METHODS] + ["copy", "count", "index", "pop"]
    for name in methods:
        look = watched("`sys.argv`", getattr(list, name), lambda *given: given != (0,))
        setattr(arguments, name, look)
    sys.argv = arguments(sys.argv[:1])
    environment = type(os.environ)  # type: Any
    get = environment.__getitem__
    what = "a variable that each case sets"
    environment.__getitem__ = watched(what, get, lambda name: name in CASE_VARIABLES)
    folder = os.path.join(os.environ.get("TMPDIR", "/tmp"), "conform-warm-" + os.urandom(8).hex())
    os.mkdir(folder)
    os.chdir(folder)
    os.rmdir(folder)
    nowhere = os.stat(".")
    try:
        work()
    finally:
        environment.__getitem__ = get
        for name in methods:
            delattr(arguments, name)
    if not os.path.samestat(os.stat("."), nowhere):
        obstacles.append("changes its folder")


def length_of_start(body: "Sequence[Any]", is_named: bool) -> int:
    """How many statements run only once: up to the last import, or all that an import would run."""
    for index, statement in enumerate(body):
        test = getattr(statement, "test", None)
        operands = [getattr(test, "left", None)] + getattr(test, "comparators", [])
        if any(getattr(operand, "id", None) == "__name__" for operand in operands):
            if is_named:
                return index
            body = body[:index]
            break
    kinds = _ast.Import, _ast.ImportFrom
    return max([0] + [index + 1 for index, it in enumerate(body) if isinstance(it, kinds)])


class Program:
    """The user's script or module, of which the start has run."""

    def __init__(self, kind: str, target: str) -> None:
        self.kind, self.target = kind, target
        self.path = ""
        self.names = {}  # type: dict[str, Any]
        self.rest = None  # type: Any
        # The entries of `sys.path` that lie in the case's folder.
        self.local = relative_entries()
        if kind == "module" and SEARCHES_OWN_FOLDER:
            self.local.insert(0, ".")
        sys.path[:0] = [NO_FOLDER + entry for entry in self.local]

    def enter_script(self, path: str) -> bytes:
        self.path = os.path.abspath(path)
        self.names = new_main(self.path)
        if SEARCHES_OWN_FOLDER:
            sys.path.insert(0, os.path.dirname(os.path.realpath(path)))
        with open(path, "rb") as file:
            return file.read()

    def enter_module(self) -> str:
        """Makes `runpy` run only the rest, so that a traceback has the frames of `python -m`."""
        runpy = __import__("runpy")  # type: Any
        self.names = new_main("")
        find = runpy._get_module_details
        name, spec, _ = find(self.target)

        def find_rest(*_: object) -> object:
            runpy._get_module_details = find
            return name, spec, self.rest

        self.find_rest, self.path = find_rest, spec.origin
        self.names.update(__file__=spec.origin, __cached__=spec.cached, __loader__=spec.loader)
        self.names.update(__package__=spec.parent, __spec__=spec)
        return str(spec.loader.get_source(name) or open(spec.origin).read())

    def start(self, modules: "list[str]") -> "list[str]":
        """Runs the start, and gives the modules that are left to import."""
        is_script = self.kind == "script"
        sys.argv[0] = self.target if is_script else "-m"
        source = self.enter_script(self.target) if is_script else self.enter_module()
        sys.argv[0] = self.path
        own = [self.target, self.target + ".__main__"]
        if is_script:
            own = [os.path.splitext(os.path.basename(self.path))[0]]
        tree = compile(source, self.path, "exec", ONLY_SYNTAX, True)  # type: Any
        body = tree.body
        count = length_of_start(body, any(name in own for name in modules))
        tree.body = body[:count]
        start = compile(tree, self.path, "exec", 0, True)
        exec(start, self.names)
        # `runpy` clears the docstring, and the rest must not take another text for one.
        opening = (
            "pass" if self.names["__doc__"] is None else "__doc__ = %r" % self.names["__doc__"]
        )
        opening_tree = compile(opening, self.path, "exec", ONLY_SYNTAX)  # type: Any
        tree.body = (opening_tree.body if count else []) + body[count:]
        self.rest = compile(tree, self.path, "exec", start.co_flags & FUTURES, True)
        # A program that has yet to say where its modules lie must not get others of the same name.
        lines = source.splitlines()[body[count].lineno - 1 :] if body[count:] else []
        if any("sys.path" in str(line) for line in lines):
            return []
        return [name for name in modules if name not in own]

    def run(self, request: "Any") -> int:
        """Does in a fork what the interpreter would do with the request's arguments."""
        arguments = request["arguments"]
        for name, value in request["env"].items():
            os.environ[name] = value
        for entry in self.local:
            if NO_FOLDER + entry in sys.path:
                sys.path[sys.path.index(NO_FOLDER + entry)] = os.path.abspath(entry)
        try:
            if self.kind == "module":
                set_arguments([self.path] + arguments, ["-m", self.target] + arguments)
                runpy = sys.modules["runpy"]  # type: Any
                runpy._get_module_details = self.find_rest
                runpy._run_module_as_main(self.target)
                return 0
            if self.kind == "any":
                source = self.enter_script(arguments[0])
                self.rest = compile(source, self.path, "exec", 0, True)
            else:
                arguments.insert(0, self.target)
            set_arguments(arguments, arguments)
            exec(self.rest, self.names)
            return 0
        except SystemExit as ending:
            return status_of(ending)
        except BaseException as error:
            # The first frame is this function's, which the user should not see.
            error.__traceback__ = error.__traceback__ and error.__traceback__.tb_next
            status = show(error)
            if type(error) is KeyboardInterrupt:
                __import__("atexit").register(end_as_interrupted)
            return status


def end_as_interrupted() -> None:
    sys.stdout.flush()
    signal = __import__("_signal")
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    os.kill(os.getpid(), signal.SIGINT)


def host(kind: str, target: str, modules: "list[str]") -> int:
    end = os.environ.pop("CONFORM_END").encode()
    include("preloading")
    preloaded, program = Preloaded(), Program(kind, target)

    def load() -> None:
        left = modules if kind == "any" else program.start(modules)
        try:
            preloaded.import_all(left)
        except ImportError as error:
            if any((name + ".").startswith("%s." % error.name) for name in left):
                raise MissingModule(error) from None
            raise

    try:
        preloaded.load(lambda: without_a_case(load, preloaded.obstacles))
    except MissingModule as error:
        sys.exit("%s; name it as `import` does, and have it installed or on `PYTHONPATH`" % error)
    except BaseException as error:
        preloaded.obstacles.append("fails when it has no case, with %r" % error)
    if kind != "any" and not preloaded.obstacles and not preloaded.suits(program.path):
        preloaded.obstacles.append("changes the whole process, and the program may not import it")

    def suits(request: "Any") -> bool:
        folders = [os.path.join(request["folder"], entry) for entry in program.local]
        if kind == "any":
            path = os.path.join(request["folder"], request["arguments"][0])
            if not os.path.isfile(path) or not preloaded.suits(path):
                return False
            folders.append(os.path.dirname(os.path.realpath(path)))
        return not any(preloaded.is_shadowed_in(folder, target) for folder in folders)

    # The calls are those of `serve` and `run`.
    discount_own_frames(2, through_exec=kind != "module")
    looks_in_case = kind == "any" or program.local
    return serve(end, program.run, preloaded, suits if looks_in_case else None)


sys.exit(host(sys.argv[1], sys.argv[2], sys.argv[3:]) if can_fork() else STAY_COLD)
