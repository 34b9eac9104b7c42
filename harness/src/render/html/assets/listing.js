// A listing: code with the numbers of its lines, and a mark on those that a diagnostic points at.

function captioned(label, content) {
  return element("figure", {}, label && element("figcaption", {}, label), content);
}

/** The place of each line of a listing: `{ file, line }` with no file for the document, or null. */
function linesOf({ text = "", runs = NONE }) {
  const most = text.split("\n").length;
  return runs.flatMap(([count, first, file]) =>
    Array.from({ length: Math.min(count, most) }, (_, n) => first && { file, line: first + n }),
  );
}

function isAmong(places, place) {
  return place && places.some(({ file, line }) => line === place.line && (file || "") === (place.file || ""));
}

/** Cuts a listing where its lines start to come from another file. A line with no place stays with its neighbours. */
function stretchesOf(texts, places) {
  const stretches = [{ file: places.find(Boolean)?.file, rows: [] }];
  texts.forEach((text, n) => {
    const place = places[n];
    if (place && (place.file || "") !== (stretches.at(-1).file || "")) stretches.push({ file: place.file, rows: [] });
    stretches.at(-1).rows.push({ text, place });
  });
  return stretches;
}

function numbered(rows, marked) {
  const numbers = rows.map(({ place }) => `${isAmong(marked, place) ? "▸ " : ""}${place ? place.line : " "}`);
  const gutter =
    rows.some(({ place }) => place) && element("pre", { class: "gutter", "aria-hidden": true }, numbers.join("\n"));
  const code = element("pre", {});
  for (const { text, place } of rows) code.append(isAmong(marked, place) ? element("mark", {}, text) : text);
  code.normalize();
  return element("div", { class: "listing" }, gutter, code);
}

function listing(shown, marked = []) {
  const { label, text, lines = linesOf(shown) } = shown;
  if (!text) return captioned(label, element("div", { class: "listing" }, element("i", { class: "aside" }, "empty")));
  const stretches = stretchesOf(text.match(/[^\n]*\n|[^\n]+/g), lines).map(({ file, rows }, n) => {
    // The caption of a prelude's file already names it.
    const origin = n > 0 ? file || "the document" : file !== label && file;
    return [origin && element("div", { class: "origin" }, `from ${origin}`), numbered(rows, marked)];
  });
  return captioned(label, stretches);
}

/** Scrolls each listing that is too long for its box to its first marked line. */
function revealMarks(view) {
  for (const box of view.querySelectorAll(".listing:has(mark)")) {
    const below = box.querySelector("mark").getBoundingClientRect().top - box.getBoundingClientRect().top;
    box.scrollTop += below - box.clientHeight / 2;
  }
}
