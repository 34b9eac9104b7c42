// Finds the words of a search in cases, in their results and in the spec's prose.

const MOST_MENTIONS = 12;

/** Reads a word such as `spec.md:12` or `lib/a.c:3:7:` as a test for the file's path, and a line. */
function placeIn(word) {
  const [, file, line] = /^(?:\.\/)?(.+?):(\d+)(?::\d+)?:?$/.exec(word) ?? NONE;
  return file && { isFile: (path) => `/${path.toLowerCase()}`.endsWith(`/${file}`) || path.toLowerCase() === file, line: Number(line) };
}

/** The cases at a line of a document. A line between cases, such as one of expected output, goes with the case above it. */
function casesAt(spec, line) {
  const holding = spec.cases.filter((example) => example.line <= line && line <= example.endLine);
  if (holding.length) return holding;
  const top = spec.headings.findLast((heading) => heading.line <= line)?.line ?? 0;
  const above = spec.cases.findLast((example) => top <= example.line && example.line <= line);
  return spec.cases.filter((example) => example.line === above?.line);
}

/** Returns a function that says whether a case is at a place, or includes the line there. */
function placeMatcher({ isFile, line }) {
  const there = new Set(report.documents.filter(({ path }) => isFile(path)).flatMap((spec) => casesAt(spec, line)));
  const includes = ({ runs = NONE }) =>
    runs.some(([count, first, file]) => file && first <= line && line < first + count && isFile(file));
  return (example) => there.has(example) || includes(example.source) || example.attachments.some(includes);
}

/** All that an implementation said about a case, and all that is said about that. */
function textOf({ explanation, evidence = {} }) {
  const { stdout, stderr, diagnostics = NONE, diffs = NONE, answers = NONE } = evidence;
  const changes = diffs.flatMap(([, lines]) => lines.map(({ spans }) => spans.map(([, text]) => text).join("")));
  return [explanation, stdout, stderr, ...diagnostics, ...changes, ...answers.map(([, text]) => text)].join("\n");
}

/** Returns a function that says whether a case contains the word. A text that cases share is searched once. */
function wordMatcher(word) {
  const pattern = new RegExp(word.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&"), "iu");
  const has = (text) => Boolean(text) && pattern.test(text);
  const known = new Map();
  const once = (item, test) => known.get(item) ?? known.set(item, test(item)).get(item);
  const inListing = ({ text }) => has(text);
  // A text with a placeholder in it reads differently for each case.
  const inResult = (result, example) => {
    const text = (result.text ??= textOf(result));
    return text.includes(ID) || text.includes(PATH) ? has(withNames(text, example)) : once(text, has);
  };
  const place = placeIn(word);
  const isThere = place && placeMatcher(place);
  return (example) =>
    isThere?.(example) ||
    [example.id, example.spec.path, example.spec.title, example.expects].some(has) ||
    has(headingOf(example.spec, example.section)?.title) ||
    example.rules.some(has) ||
    example.features.some(has) ||
    once(example.source, inListing) ||
    example.attachments.some((shown) => once(shown, inListing)) ||
    example.results.some((result) => inResult(result, example));
}

/** The prose under each of a document's headings, by the heading's line. */
function passages(spec) {
  if (spec.passages) return spec.passages;
  spec.passages = new Map();
  let line = 1;
  for (const part of spec.parts) {
    for (const block of rendered(part).querySelectorAll(":scope > :not(pre, div[data-line])")) {
      line = Number(block.dataset.line ?? line);
      spec.passages.set(line, `${spec.passages.get(line) ?? ""} ${block.textContent.toLowerCase()}`);
    }
  }
  return spec.passages;
}

/** Links to the sections whose prose has all the words. */
function mentions(words) {
  const found = report.documents.flatMap((spec) =>
    spec.headings
      .filter(({ line, title }) => title && words.every((word) => passages(spec).get(line)?.includes(word)))
      .map((heading) => ({ spec, heading })),
  );
  const links = found.slice(0, MOST_MENTIONS).map(({ spec, heading }, position) => [
    position > 0 && " · ",
    link(address("spec", { document: spec.path, section: heading.slug }), heading.title),
  ]);
  const more = found.length > MOST_MENTIONS && ` and ${found.length - MOST_MENTIONS} more`;
  return found.length > 0 && element("p", {}, "In the spec's text: ", links, more);
}

/** Links to the lines of documents that the words name. */
function namedLines(words) {
  const links = words.map(placeIn).filter(Boolean).flatMap(({ isFile, line }) =>
    report.documents.filter(({ path }) => isFile(path)).map((spec) => link(addressOfLine(spec, line), `${spec.path}:${line}`)),
  );
  return links.length > 0 && element("p", {}, "Go to ", links.slice(0, MOST_MENTIONS).map((made, n) => [n > 0 && " · ", made]));
}
