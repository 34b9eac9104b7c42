"""What a test does with a browser's tab, whichever browser it is."""

import json
from abc import ABC, abstractmethod
from typing import Any

PATIENCE_SECONDS = 120

# A JSON object of a browser's protocol.
Message = dict[str, Any]


class Tab(ABC):
    """A subclass speaks its browser's protocol."""

    events: list[Message]

    @abstractmethod
    def open(self, url: str, width: int = 1280, height: int = 800) -> None: ...

    @abstractmethod
    def reload(self) -> None: ...

    @abstractmethod
    def close(self) -> None: ...

    @abstractmethod
    def evaluate(self, expression: str) -> Any:
        """The value of a JavaScript expression. A promise is awaited."""

    @abstractmethod
    def complaints(self) -> list[Message]:
        """The errors that the page has logged."""

    @abstractmethod
    def click_at(self, x: float, y: float) -> None: ...

    @abstractmethod
    def press(self, key: str) -> None: ...

    @abstractmethod
    def type(self, text: str) -> None: ...

    @abstractmethod
    def paste(self) -> None: ...

    def settle(self) -> None:
        self.evaluate("new Promise(done => requestAnimationFrame(() => setTimeout(done)))")

    def seen(self, method: str) -> list[Message]:
        """The events of one kind since the page was opened."""
        return [event["params"] for event in self.events if event.get("method") == method]

    def click(self, text: str, among: str = "a, label") -> None:
        """Clicks, with the mouse, the first link or label that holds the text."""
        x, y = self.evaluate(f"""{{
            const all = [...document.querySelectorAll({json.dumps(among)})];
            const found = all.find(e => e.innerText.includes({json.dumps(text)}));
            found.scrollIntoView({{block: "nearest"}});
            const box = found.getClientRects()[0];
            [box.x + box.width / 2, box.y + box.height / 2]
        }}""")
        self.click_at(x, y)
        self.settle()

    def back(self) -> None:
        self.evaluate("""new Promise(done => {
            addEventListener('hashchange', () => done());
            history.back();
        })""")
        self.settle()
