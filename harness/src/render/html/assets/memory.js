// Remembers the theme, and how the reader left each entry of the history, for Back, Forward and a reload.

/** What has been stored since the page was loaded. It is all there is where a browser refuses its storage. */
const kept = new Map();

function store(storage, key, value) {
  kept.set(key, value);
  try {
    window[storage].setItem(`conform-${key}`, JSON.stringify(value));
  } catch {
    // The value then lasts until a reload.
  }
}

function stored(storage, key) {
  try {
    return kept.get(key) ?? JSON.parse(window[storage].getItem(`conform-${key}`));
  } catch {
    return undefined;
  }
}

const foldable = [...report.folders, ...report.documents];
const inMain = (selector) => [...document.querySelectorAll(`main :is(${selector})`)];

/** The key of the entry of the history that is drawn. The address has already moved on when the page hears of it. */
let entry;

/** Takes up the current entry of the history, and returns how it was left, if it has been seen before. */
function enter() {
  if (!history.state) history.replaceState(Math.random().toString(36), "");
  entry = history.state;
  return stored("sessionStorage", entry);
}

function leave() {
  store("sessionStorage", entry, {
    unfolded: [...unfolded].map((item) => item.path),
    open: inMain("details").map((fold) => fold.open),
    focus: inMain("a, button, summary").indexOf(document.activeElement),
    top: scrollY,
  });
}

/** Unfolds the rows that were unfolded. This comes before drawing. */
function restoreRows(left) {
  const paths = new Set(left.unfolded);
  unfolded.clear();
  for (const item of foldable) if (paths.has(item.path)) unfolded.add(item);
}

function restorePlace({ open, focus, top }) {
  inMain("details").forEach((fold, n) => {
    fold.open = open[n] ?? fold.open;
    // A prelude is drawn on this event, and has to take up its room before the page scrolls.
    if (fold.open) fold.dispatchEvent(new Event("toggle"));
  });
  inMain("a, button, summary")[focus]?.focus({ preventScroll: true });
  scrollTo(0, top);
}
