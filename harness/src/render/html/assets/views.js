// The list of cases, and the spec. Each shows a bounded part of the run.

const CASES_PER_PAGE = 50;
const CONTENTS_ENTRIES = 120;
const MOST_MENTIONS = 12;

/** Returns a function that says whether a case contains the word. A text that cases share is searched once. */
function wordMatcher(word) {
  const pattern = new RegExp(word.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&"), "iu");
  const has = (text) => Boolean(text) && pattern.test(text);
  const known = new Map();
  const once = (item, test) => known.get(item) ?? known.set(item, test(item)).get(item);
  const inListing = ({ text }) => has(text);
  const inResult = ({ explanation, evidence }) => [explanation, evidence?.stderr, ...(evidence?.diagnostics ?? NONE)].some(has);
  return (example) =>
    [example.id, example.spec.path, example.spec.title, example.expects].some(has) ||
    has(headingOf(example.spec, example.section)?.title) ||
    example.rules.some(has) ||
    example.features.some(has) ||
    once(example.source, inListing) ||
    example.attachments.some((shown) => once(shown, inListing)) ||
    example.results.some((result) => once(result, inResult));
}

/** The prose under each of a document's headings, by the heading's line. */
function passages(spec) {
  if (spec.passages) return spec.passages;
  spec.passages = new Map();
  let line = 1;
  for (const part of spec.parts) {
    for (const block of rendered(part).querySelectorAll(":scope > :not(pre)")) {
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

function matching(wanted, words) {
  const allows = (name, ...values) => !wanted[name] || values.includes(wanted[name]);
  const isWanted = (result) =>
    allows("implementation", result.implementation) && allows("verdict", result.verdict, result.standing);
  const holders = words.map(wordMatcher);
  return examples.filter(
    (example) =>
      allows("document", example.spec.path) &&
      example.spec.path.startsWith(wanted.folder ?? "") &&
      allows("feature", ...example.features) &&
      allows("kind", example.negative ? "negative" : "positive") &&
      allows("section", example.section) &&
      allows("phase", example.phase) &&
      allows("rule", ...example.rules) &&
      (!wanted.disagree || example.disagree) &&
      (!(wanted.verdict || wanted.implementation) || example.results.some(isWanted)) &&
      holders.every((holds) => holds(example)),
  );
}

function casesView(parameters) {
  const words = (parameters.search ?? "").toLowerCase().split(/\s+/).filter(Boolean);
  const found = matching(parameters, words);
  const pages = Math.ceil(found.length / CASES_PER_PAGE);
  const page = pageAmong(pages, parameters.page);
  const scopes = ["folder", "document", "section", "rule", "feature", "kind"].filter((name) => parameters[name]).map((name) => {
    const href = address("cases", { ...parameters, [name]: "", page: "" });
    const text = `${name} ${parameters[name]}`;
    return element("a", { class: "tag", href, "aria-label": `Remove the filter: ${text}` }, `${text} ×`);
  });
  const steps = () => pager("Page", page, pages, (to) => address("cases", { ...parameters, page: to }));
  return {
    status: `Showing ${found.length.toLocaleString("en")} of ${counted(examples.length, "case")}`,
    content: [
      scopes.length > 0 && element("p", {}, scopes),
      words.length > 0 && mentions(words),
      !found.length && element("p", { class: "empty" }, "No case matches. ", link("#cases", "Clear the filters")),
      steps(),
      found.slice(page * CASES_PER_PAGE, (page + 1) * CASES_PER_PAGE).map((example) => card(example)),
      steps(),
    ],
  };
}

function contents(spec, part) {
  const titled = spec.headings.filter((heading) => heading.title);
  const here = Math.max(0, titled.findIndex((heading) => heading.line >= part.line));
  const first = Math.max(0, Math.min(here - 10, titled.length - CONTENTS_ENTRIES));
  const isShort = ({ cells }) => cells.some((cell) => cell && cell.passed < cell.ran);
  const failing = new Set(spec.sections.filter(isShort).map(({ slug }) => slug));
  const entries = titled.slice(first, first + CONTENTS_ENTRIES).map(({ slug, title, level }) =>
    element(
      "a",
      { class: `level-${level}`, href: address("spec", { document: spec.path, section: slug }) },
      title,
      failing.has(slug) && element("b", { role: "img", "aria-label": "has failures" }, " ✗"),
    ),
  );
  return element("nav", { class: "contents", "aria-label": "Contents" }, entries);
}

/** The example's fence as the spec has it, with the fences of expected text that directly follow. */
function takeListings(fence, example) {
  const text = fence.textContent;
  const lines = text.replace(/\n$/, "").split("\n").map((_, offset) => ({ line: Number(fence.dataset.first) + offset }));
  const listings = [{ text, lines }];
  // The fence only names the files that it includes, whose lines are labelled `FILE:LINE`.
  const includes = (shown) => shown.runs?.some(([, , file]) => file);
  listings.push(...[example.source, ...example.attachments].filter(includes));
  for (let next; (next = fence.nextElementSibling)?.matches("pre[data-info]:not([data-case])"); ) {
    const stated = example.attachments.find((attached) => (attached.text ?? "") === next.textContent);
    if (!stated) break;
    listings.push(stated);
    next.remove();
  }
  return listings;
}

/** The part of a document that holds the case or the section asked for. */
function specView(spec, parameters, chosen) {
  const heading = headingOf(spec, parameters.section);
  const headingPart = spec.parts.findLastIndex(({ line }) => line <= heading?.line);
  if (headingPart < 0) chosen ??= spec.cases.find(({ section }) => section === parameters.section);
  const number = chosen?.part ?? (headingPart < 0 ? pageAmong(spec.parts.length, parameters.part) : headingPart);
  const part = spec.parts[number] ?? {};

  // A file that is a case, or that lists cases, has nothing to show around them.
  const prose = part.html ? rendered(part) : element("div", {});
  const atLine = new Map([...prose.querySelectorAll("[data-line]")].map((at) => [Number(at.dataset.line), at]));
  const shown = (part.cases ?? NONE).map((position) => spec.cases[position]);
  for (const example of shown) atLine.get(example.line)?.setAttribute("data-case", "");
  let target = heading && atLine.get(heading.line);
  for (const example of shown) {
    const fence = atLine.get(example.line);
    const made = card(example, fence && takeListings(fence, example));
    if (fence) fence.before(made);
    else prose.append(made);
    if (example === chosen) target = made;
  }
  for (const fence of prose.querySelectorAll("[data-case]")) fence.remove();

  const steps = () =>
    pager("Part", number, spec.parts.length, (to) => address("spec", { document: spec.path, part: to }));
  const note = spec.informative && " · informative, so not in the headline figure";
  return {
    status: `${spec.path} · ${counted(spec.cases.length, "case")}${note || ""}`,
    content: element("div", { class: "spec" }, contents(spec, part), element("div", {}, steps(), prose, steps())),
    target,
  };
}

