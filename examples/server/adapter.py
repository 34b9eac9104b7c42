"""A conform server for Python: a line about itself, then one JSON line for each request."""
import ast, contextlib, io, json, os, platform, sys, traceback

# The protocol gets private copies of both streams, out of reach of a program and its children.
requests, responses = open(os.dup(0), encoding="utf-8"), open(os.dup(1), "w")
os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
os.dup2(2, 1)

def answer(request):
    phase, sys.stdin = "parse", io.StringIO(request.get("stdin", ""))
    try:
        tree = ast.parse(request["source"], "<case>")
        if request["phase"] != "parse":
            phase = "check"
            code = compile(tree, "<case>", "exec")
        if request["phase"] == "eval":
            phase = "eval"
            exec(code, {"__name__": "__main__"})
    except SystemExit as stop:
        if isinstance(stop.code, int | None):
            return {"status": "accepted", "exit": int(stop.code or 0)}
        print(stop.code, file=sys.stderr)
        return {"status": "accepted", "exit": 1}
    except Exception as error:
        lines = [at.lineno for at in traceback.extract_tb(error.__traceback__) if at.filename == "<case>"]
        line = lines[-1] if lines else getattr(error, "lineno", None)
        found = {"severity": "error", "code": type(error).__name__, "message": str(error), "line": line}
        return {"status": "rejected", "phase": phase, "diagnostics": [found]}
    return {"status": "accepted"}

hello = {"protocol": 1, "name": "python", "version": platform.python_version(), "languages": ["python"]}
print(json.dumps(hello), file=responses, flush=True)
for request in map(json.loads, requests):
    with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.redirect_stderr(io.StringIO()) as err:
        response = answer(request)
    response.update(id=request["id"], stdout=out.getvalue(), stderr=err.getvalue())
    print(json.dumps(response), file=responses, flush=True)
