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

    def run(goal, path):
        """Does what `python FILE` does, up to the phase `goal`, and gives the exit status."""
        answer, own_process = os.environ.pop("CONFORM_ANSWER", os.devnull), os.getpid()
        sys.argv[:], path = [path], os.path.abspath(path)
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
                main.__loader__ = sys.modules["_frozen_importlib_external"].SourceFileLoader("__main__", path)
                if not getattr(sys.flags, "safe_path", False):
                    sys.path.insert(0, os.path.dirname(path))
                exec(code, main.__dict__)
            return 0
        except SystemExit as ending:
            status = ending.code or 0
            if not isinstance(status, int) or ending.code == "":
                status = print(ending.code, file=sys.stderr) or 1
        except BaseException as error:
            error.__traceback__ = error.__traceback__.tb_next if phase == "eval" else None
            sys.excepthook(type(error), error, error.__traceback__)
            if phase != "eval" and not isinstance(error, (SyntaxError, ValueError)):
                return BROKEN
            status, said = 1, diagnostic(error, path)
        if phase == "parse" and goal != "parse":
            import warnings
            warnings.simplefilter("ignore")
            try:
                phase = only_syntax() and "check"
            except (SyntaxError, ValueError):
                pass
        if status and os.getpid() == own_process:
            file = os.open(answer, os.O_WRONLY | os.O_CREAT)
            os.write(file, ('{"phase":"%s","diagnostics":[%s]}' % (phase, said)).encode())
            os.close(file)
        return status

    def finish(status, kept):
        """What the interpreter does at its end, but for taking apart the modules that were warm."""
        if "threading" in sys.modules:
            sys.modules["threading"]._shutdown()
        atexit._run_exitfuncs()
        del sys.modules["__main__"]
        if len(sys.modules) >= len(kept):
            for name in [name for name in sys.modules if name not in kept]:
                del sys.modules[name]
        gc.collect()
        for stream in sys.stdout, sys.stderr, sys.__stdout__, sys.__stderr__:
            try:
                stream.flush()
            except Exception:
                pass
        os._exit(status & 255)

    def become(line, pipes, kept):
        os.setpgid(0, 0)
        # JSON of texts, numbers and lists is Python too, and importing `json` would slow every fork.
        request = eval(line, {"true": True, "false": False})
        for pipe, stream in zip((pipes[0], pipes[3], pipes[3 if request["merged"] else 5]), (0, 1, 2)):
            os.dup2(pipe, stream)
        for pipe in pipes:
            os.close(pipe)
        os.chdir(request["folder"])
        os.environ.update(request["env"])
        goal, path = request["arguments"]
        for name in os.listdir(os.path.dirname(path) or "."):
            name = name[:-3] if name.endswith(".py") else name
            if name in kept and name not in AT_START and name not in sys.builtin_module_names:
                for shadowed in [it for it in kept if it.split(".")[0] == name]:
                    sys.modules.pop(shadowed, None)
        finish(run(goal, path), kept)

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
        status, pause = None, 0.00005
        while status is None or streams and time.monotonic() < deadline:
            if not streams and not unsent:
                # It is most likely ending, but a wait for that could not be told to stop.
                time.sleep(pause)
                pause = min(pause * 2, 0.02)
            for pipe, _ in waiter.poll(20 if streams or unsent else 0):
                if pipe == 0:
                    sys.exit()
                if pipe == pipes[1]:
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
        for pipe in list(streams) + ([pipes[1]] if unsent else []):
            os.close(pipe)
        return status

    def serve(preload):
        end = os.environ.pop("CONFORM_END").encode()
        for name in preload:
            __import__(name)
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
        sys.exit(run(*sys.argv[1:]))
    except Exception:
        sys.__excepthook__(*sys.exc_info())
        sys.exit(BROKEN)
