"""Drives one tab of headless Firefox over WebDriver BiDi, with the standard library alone."""

import json
import os
import re
import shutil
import socket
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any

from tab import PATIENCE_SECONDS, Message, Tab

KEYS = {"Tab": "\ue004", "Enter": "\ue007"}
CONTROL = "\ue009"
HANDSHAKE = """GET /session HTTP/1.1
Host: 127.0.0.1:{port}
Upgrade: websocket
Connection: Upgrade
Sec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==
Sec-WebSocket-Version: 13

"""
# With no name resolved, Firefox cannot call home.
PREFERENCES = {"network.dns.disabled": True, "network.proxy.type": 0, "focusmanager.testmode": True}


def program() -> str | None:
    """The browser that FIREFOX names, or else one on PATH, or None."""
    names = [os.environ["FIREFOX"]] if "FIREFOX" in os.environ else ["firefox", "firefox-esr"]
    return next(filter(None, map(shutil.which, names)), None)


class Firefox(Tab):
    def __init__(self) -> None:
        self.profile = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        folder = Path(self.profile.name)
        lines = [f'user_pref("{name}", {json.dumps(value)});\n' for name, value in PREFERENCES.items()]
        (folder / "user.js").write_text("".join(lines))
        flags = ["--headless", "--no-remote", "--remote-debugging-port", "0"]
        command = [program() or "firefox", *flags, "--profile", str(folder)]
        with open(folder / "log", "w") as log:
            self.process = subprocess.Popen(command, stdout=log, stderr=log, env={**os.environ, "HOME": str(folder)})
        try:
            self.connect(self.port(folder / "log"))
        except BaseException:
            self.close()
            raise

    def port(self, log: Path) -> int:
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not (found := re.search(r"listening on ws://127.0.0.1:(\d+)\s", log.read_text())):
            if self.process.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError(f"Firefox did not start: {log.read_text()}")
            time.sleep(0.05)
        return int(found[1])

    def connect(self, port: int) -> None:
        with socket.create_connection(("127.0.0.1", port), PATIENCE_SECONDS) as connection:
            self.stream = connection.makefile("rwb")
        self.send(HANDSHAKE.format(port=port).replace("\n", "\r\n").encode())
        while self.stream.readline().strip():
            pass
        self.events, self.last_id = [], 0
        self.call("session.new", capabilities={})
        self.tab = {"context": self.call("browsingContext.create", type="tab")["context"]}
        self.call("session.subscribe", events=["log.entryAdded"])

    def close(self) -> None:
        self.process.terminate()
        self.process.wait()
        if hasattr(self, "stream"):
            self.stream.close()
        self.profile.cleanup()

    def send(self, data: bytes) -> None:
        self.stream.write(data)
        self.stream.flush()

    def receive(self) -> Message:
        head = self.stream.read(2)
        if len(head) < 2:
            raise RuntimeError("Firefox stopped answering")
        size = int.from_bytes(self.stream.read({126: 2, 127: 8}[head[1]])) if head[1] > 125 else head[1]
        message: Message = json.loads(self.stream.read(size))
        if "method" in message:
            self.events.append(message)
        return message

    def call(self, method: str, **params: object) -> Message:
        self.last_id += 1
        text = json.dumps({"id": self.last_id, "method": method, "params": params}).ljust(126).encode()
        # One text frame, with a length of two bytes and a mask that flips every bit.
        self.send(b"\x81\xfe" + len(text).to_bytes(2) + b"\xff" * 4 + bytes(byte ^ 0xFF for byte in text))
        while (message := self.receive()).get("id") != self.last_id:
            pass
        if "error" in message:
            raise RuntimeError(f"{method}: {message['message']}")
        result: Message = message["result"]
        return result

    def complaints(self) -> list[Message]:
        return self.seen("log.entryAdded")

    def open(self, url: str, width: int = 1280, height: int = 800) -> None:
        self.call("browsingContext.setViewport", viewport={"width": width, "height": height}, **self.tab)
        # By way of a blank page, so that a change of fragment alone is a fresh load too.
        for step in ["about:blank", url]:
            self.events.clear()
            self.call("browsingContext.navigate", url=step, wait="complete", **self.tab)

    def reload(self) -> None:
        self.call("browsingContext.reload", wait="complete", **self.tab)
        self.settle()

    def evaluate(self, expression: str) -> Any:
        answer = self.call("script.evaluate", expression=expression, target=self.tab, awaitPromise=True)
        if "exceptionDetails" in answer:
            raise RuntimeError(f"{expression}: {answer['exceptionDetails']['text']}")
        return plain(answer["result"])

    def act(self, kind: str, actions: list[Message]) -> None:
        self.call("input.performActions", actions=[{"type": kind, "id": kind, "actions": actions}], **self.tab)

    def click_at(self, x: float, y: float) -> None:
        presses = [{"type": kind, "button": 0} for kind in ["pointerDown", "pointerUp"]]
        self.act("pointer", [{"type": "pointerMove", "x": int(x), "y": int(y)}, *presses])

    def press(self, key: str) -> None:
        self.type(KEYS.get(key, key))

    def type(self, text: str) -> None:
        self.act("key", [{"type": kind, "value": key} for key in text for kind in ["keyDown", "keyUp"]])
        self.settle()

    def paste(self) -> None:
        steps = [("keyDown", CONTROL), ("keyDown", "v"), ("keyUp", "v"), ("keyUp", CONTROL)]
        self.act("key", [{"type": kind, "value": key} for kind, key in steps])
        self.settle()


def plain(value: Message) -> Any:
    """A value of the protocol as Python's own."""
    return [plain(item) for item in value["value"]] if value["type"] == "array" else value.get("value")
