# CPython. `parse` reads the grammar, and `check` compiles, which finds a `return` outside a function.
# An exception's class is its code. Each case is forked from a warm process that has imported `preload`.
lang: [python, py, python3]
extension: py
program: python3
# Unbuffered, so that what a case printed before a time-out is not lost.
command: "{program} -u -c {adapter} {phase} {file}"
warm: "{program} -u -c {adapter} serve"
version: "{program} --version"
diagnostics: '^(?<file>\S.*?):(?<line>\d+): (?<code>\w*(?<severity>Warning)): (?<message>.*)$'
variables:
  adapter: |
    import sys
    # The working directory is the case's, whose files must not stand in for the modules below.
    sys.path[:] = filter(None, sys.path)
    import os
    AT_START, ADAPTER = set(sys.modules), sys.modules["__main__"]
    BROKEN, NO_FORK = 70, 77
    OWN_HANDLERS, OWN_FINALISERS = [], []

    def quoted(text):
        text = text.encode("utf-8", "replace").decode()
        return '"%s"' % "".join("\\u%04x" % ord(c) if c < " " or c in '"\\' else c for c in text)

    def diagnostic(error, path):
        line, frame = None, error.__traceback__
        while frame:
            line = frame.tb_lineno if frame.tb_frame.f_code.co_filename == path else line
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
        return '{%s"severity":"error","code":%s,"message":%s}' % (place, code, quoted(message[:9999]))

    def status_of(ending):
        if ending.code is None or isinstance(ending.code, int):
            return ending.code or 0
        print(ending.code, file=sys.stderr)
        return 1

    def show(error):
        """Has the exception printed, and gives the exit status, which a hook may choose."""
        try:
            sys.excepthook(type(error), error, error.__traceback__)
        except SystemExit as ending:
            return status_of(ending)
        except BaseException:
            sys.__excepthook__(type(error), error, error.__traceback__)
        return 1

    def run(goal, path, folder, answer):
        """Does what `python FILE` does, up to the phase `goal`, and gives the exit status."""
        own_process, sys.argv[:] = os.getpid(), [path]
        with open(path, "rb", 0) as file:
            source = file.read()
        only_syntax = lambda: compile(source, path, "exec", 0x400, True)
        phase, said = "parse", ""
        try:
            code = only_syntax() if goal == "parse" else compile(source, path, "exec", 0, True)
            if goal == "eval":
                phase = "eval"
                main = sys.modules["__main__"] = type(sys)("__main__")
                main.__dict__.update(__file__=path, __cached__=None, __builtins__=sys.modules["builtins"])
                if sys.hexversion < 0x30E0000:
                    main.__annotations__ = {}
                main.__loader__ = sys.modules["_frozen_importlib_external"].SourceFileLoader("__main__", path)
                if not getattr(sys.flags, "safe_path", False):
                    sys.path.insert(0, folder)
                exec(code, main.__dict__)
            return 0
        except SystemExit as ending:
            status = status_of(ending)
        except BaseException as error:
            error.__traceback__ = error.__traceback__.tb_next if phase == "eval" else None
            status, said = show(error), diagnostic(error, path)
            if phase != "eval" and not isinstance(error, (SyntaxError, ValueError)):
                return BROKEN
        if phase == "parse" and goal != "parse":
            import warnings
            warnings.simplefilter("ignore")
            try:
                phase = only_syntax() and "check"
            except (SyntaxError, ValueError):
                pass
        if status and answer and os.getpid() == own_process:
            file = os.open(answer, os.O_WRONLY | os.O_CREAT)
            os.write(file, ('{"phase":"%s","diagnostics":[%s]}' % (phase, said)).encode())
            os.close(file)
        return status

    def finish(status, kept):
        """What the interpreter does at its end, but for taking apart the modules that were warm."""
        threading = sys.modules.get("threading")
        if threading and (len(threading._active) > 1 or getattr(threading, "_threading_atexits", True)):
            threading._shutdown()
        atexit._run_exitfuncs()
        sys.modules.pop("__main__", None)
        if len(sys.modules) >= len(kept):
            for name in [name for name in sys.modules if name not in kept]:
                del sys.modules[name]
        gc.collect()
        # A warm module may still hold on to a case's globals. Their data goes first, so that its
        # finalisers find their modules and functions.
        for names in gc.get_objects():
            if type(names) is dict and "__loader__" in names and "__builtins__" in names:
                for name, value in list(names.items()):
                    if not callable(value) and type(value) is not type(sys) and str(name)[:2] != "__":
                        names[name] = None
        names = value = None
        gc.collect()
        for stream in sys.stdout, sys.stderr, sys.__stdout__, sys.__stderr__:
            try:
                stream.flush()
            except Exception:
                pass
        os._exit(status & 255)

    def become(line, pipes, kept):
        os.setpgid(0, 0)
        for handler in OWN_HANDLERS:
            atexit.unregister(handler)
        for finaliser in OWN_FINALISERS:
            finaliser.atexit = False
        # JSON of texts, numbers and lists is Python too, and importing `json` would slow every fork.
        request = eval(line, {"true": True, "false": False})
        for pipe, stream in zip((pipes[0], pipes[3], pipes[3 if request["merged"] else 5]), (0, 1, 2)):
            os.dup2(pipe, stream)
        for pipe in pipes:
            os.close(pipe)
        os.chdir(request["folder"])
        answer = request["env"].pop("CONFORM_ANSWER", None)
        for name, value in request["env"].items():
            os.environ[name] = value
        goal, path = request["arguments"]
        folder = path.rpartition("/")[0]
        for name in os.listdir(folder):
            name = name[:-3] if name.endswith(".py") else name
            if name in kept and name not in AT_START and name not in sys.builtin_module_names:
                for shadowed in [it for it in kept if it.split(".")[0] == name]:
                    sys.modules.pop(shadowed, None)
        finish(run(goal, path, folder, answer), kept)

    def send(stream, data):
        while data:
            data = data[os.write(stream, data):]

    def relay(child, pipes, unsent):
        """Passes the child's streams on, until it has ended and they have too, or a moment longer."""
        streams, waiter, deadline = {pipes[2]: 1, pipes[4]: 2}, select.poll(), None
        for pipe in 0, pipes[2], pipes[4]:
            waiter.register(pipe, select.POLLIN)
        if unsent:
            os.set_blocking(pipes[1], False)
            waiter.register(pipes[1], select.POLLOUT)
        else:
            os.close(pipes[1])
        status, pause, ending = None, 0.00005, None
        try:
            ending = os.pidfd_open(child)
            waiter.register(ending, select.POLLIN)
        except (AttributeError, OSError):
            pass
        while status is None or streams and time.monotonic() < deadline:
            is_waiting = streams or unsent or ending
            if not is_waiting:
                # It is most likely ending, but a wait for that could not be told to stop.
                time.sleep(pause)
                pause = min(pause * 2, 0.02)
            for pipe, _ in waiter.poll(20 if is_waiting else 0):
                if pipe == 0:
                    sys.exit()
                if pipe == ending:
                    is_done, ending = True, None
                elif pipe == pipes[1] and unsent:
                    try:
                        unsent = unsent[os.write(pipe, unsent[:65536]):]
                    except OSError:
                        unsent = b""
                    is_done = not unsent
                else:
                    data = os.read(pipe, 65536)
                    send(streams[pipe], data)
                    is_done = not data and streams.pop(pipe)
                if is_done:
                    waiter.unregister(pipe)
                    os.close(pipe)
            if status is None:
                ended, how = os.waitpid(child, os.WNOHANG)
                status, deadline = how if ended else None, time.monotonic() + 0.25
        for pipe in list(streams) + ([pipes[1]] if unsent else []) + ([ending] if ending else []):
            os.close(pipe)
        return status

    def preload(names):
        """What an import leaves to be undone at exit is undone when this process ends, not each case."""
        def register(handler, *arguments, **named):
            # Those of the standard library see to whatever a case has started.
            module = str(getattr(handler, "__module__", "")).split(".")[0]
            if arguments or named or module not in getattr(sys, "stdlib_module_names", [module]):
                OWN_HANDLERS.append(handler)
            return usual(handler, *arguments, **named)
        usual, atexit.register = atexit.register, register
        for name in names:
            __import__(name)
        atexit.register = usual
        if "weakref" in sys.modules:
            OWN_FINALISERS.extend(sys.modules["weakref"].finalize._registry)

    def serve(names):
        end = os.environ.pop("CONFORM_END").encode()
        preload(names)
        # The first call of `compile` builds a hundred classes, which no case should pay for.
        compile("", "", "exec")
        kept, requests = set(sys.modules), open(0, "rb", closefd=False)
        gc.collect()
        gc.freeze()
        send(1, end + b" ready\n")
        for line in requests:
            given = memoryview(requests.read(int(requests.readline())))
            pipes = os.pipe() + os.pipe() + os.pipe()
            child = os.fork()
            if not child:
                try:
                    become(line, pipes, kept)
                except BaseException:
                    sys.__excepthook__(*sys.exc_info())
                os._exit(BROKEN)
            try:
                for pipe in pipes[0], pipes[3], pipes[5]:
                    os.close(pipe)
                how = relay(child, pipes, given)
            finally:
                try:
                    os.killpg(child, 9)
                except OSError:
                    pass
            if os.WIFSIGNALED(how):
                send(1, end + b" signal %d\n" % os.WTERMSIG(how))
            else:
                send(1, end + b" exit %d\n" % os.WEXITSTATUS(how))

    if sys.argv[1] == "serve":
        import atexit, gc, select, time
        sys.exit(serve(sys.argv[2:]) if hasattr(os, "fork") and hasattr(gc, "freeze") else NO_FORK)
    try:
        path = os.path.abspath(sys.argv[2])
        sys.exit(run(sys.argv[1], path, os.path.dirname(path), os.environ.pop("CONFORM_ANSWER", None)))
    except Exception:
        sys.__excepthook__(*sys.exc_info())
        sys.exit(BROKEN)
