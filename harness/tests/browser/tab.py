"""What a test does with a browser's tab, whichever browser it is."""

import json

PATIENCE_SECONDS = 120


class Tab:
    """A subclass speaks its browser's protocol. It has `evaluate`, `click_at`, and `receive` for the next message."""

    def settle(self):
        self.evaluate("new Promise(done => requestAnimationFrame(() => setTimeout(done)))")

    def seen(self, method):
        """The events of one kind since the page was opened."""
        return [event["params"] for event in self.events if event.get("method") == method]

    def click(self, text, among="a, label"):
        """Clicks, with the mouse, the first link or label that holds the text."""
        x, y = self.evaluate(f"""{{
            const found = [...document.querySelectorAll({json.dumps(among)})].find(e => e.innerText.includes({json.dumps(text)}));
            found.scrollIntoView({{block: "nearest"}});
            const box = found.getClientRects()[0];
            [box.x + box.width / 2, box.y + box.height / 2]
        }}""")
        self.click_at(x, y)
        self.settle()

    def back(self):
        self.evaluate("new Promise(done => { addEventListener('hashchange', () => done()); history.back(); })")
        self.settle()
