// The three views: the matrix, a list of cases, and the spec. Each shows a bounded part of the run.

const ROWS_PER_PAGE = 200;
const CASES_PER_PAGE = 50;
const CONTENTS_ENTRIES = 120;
const MOST_MENTIONS = 12;

/** The documents whose sections the matrix shows. A small run starts with all of them. */
const sectionCount = report.documents.reduce((sum, spec) => sum + spec.sections.length, 0);
const unfolded = new Set(report.documents.length === 1 || sectionCount <= 30 ? report.documents : []);

function matrixCell(cell, scope) {
  if (!cell) return element("td", { class: "aside" }, "no cases");
  const rate = cell.percent && [
    element("progress", { value: cell.passed, max: cell.ran, "aria-hidden": true }),
    element("b", {}, cell.percent),
    " ",
    element("span", { class: "aside" }, `${cell.passed}/${cell.ran}`),
  ];
  const rest = cell.rest && element("small", {}, ` ${cell.rest}`);
  const attributes = { class: cell.passed < cell.ran ? "rate short" : "rate", href: address("cases", scope) };
  return element("td", {}, element("a", attributes, rate, rest));
}

function foldButton(spec) {
  const button = element("button", {
    type: "button",
    id: `fold-${report.documents.indexOf(spec)}`,
    class: "fold",
    "aria-expanded": unfolded.has(spec),
    "aria-label": `Sections of ${spec.title}`,
  });
  button.disabled = !spec.sections.length;
  button.addEventListener("click", () => {
    if (!unfolded.delete(spec)) unfolded.add(spec);
    show();
    document.getElementById(button.id).focus();
  });
  return button;
}

function matrixRow({ spec, section }) {
  const scope = { document: spec.path, section: section?.slug };
  const name = section
    ? link(address("spec", scope), sectionTitle(spec, section.slug))
    : [
        foldButton(spec),
        link(address("spec", scope), spec.title),
        spec.informative && tag("informative"),
        spec.title !== spec.path && element("span", { class: "aside path" }, ` ${spec.path}`),
      ];
  const cells = (section ?? spec).cells.map((cell, column) =>
    matrixCell(cell, { ...scope, implementation: report.implementations[column] }),
  );
  const attributes = { class: section ? "section" : "document" };
  return element("tr", attributes, element("th", { scope: "row" }, name), cells);
}

function matrixView(parameters) {
  const rows = report.documents.flatMap((spec) => [
    { spec },
    ...(unfolded.has(spec) ? spec.sections.map((section) => ({ spec, section })) : []),
  ]);
  const pages = Math.ceil(rows.length / ROWS_PER_PAGE);
  const page = pageAmong(pages, parameters.page);
  const columns = ["Document and section", ...report.implementations];
  const table = element(
    "table",
    { "aria-label": "Pass rates" },
    element("thead", {}, element("tr", {}, columns.map((name) => element("th", { scope: "col" }, name)))),
    element("tbody", {}, rows.slice(page * ROWS_PER_PAGE, (page + 1) * ROWS_PER_PAGE).map(matrixRow)),
  );
  return {
    status: `${counted(examples.length, "case")} in ${counted(report.documents.length, "document")}`,
    content: [
      element("div", { class: "matrix" }, table),
      pager("Page", page, pages, (to) => address("overview", { page: to })),
    ],
  };
}

function searchableText(example) {
  example.searchable ??= [
    example.id,
    example.spec.path,
    example.spec.title,
    example.spec.headingOf.get(example.section)?.title,
    example.expects,
    ...example.rules,
    ...[example.source, ...example.attachments].map(({ text }) => text),
    ...example.results.flatMap((result) => [result.explanation, result.evidence?.diagnostics]),
  ].join("\n").toLowerCase();
  return example.searchable;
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
  return examples.filter(
    (example) =>
      allows("document", example.spec.path) &&
      allows("section", example.section) &&
      allows("phase", example.phase) &&
      allows("rule", ...example.rules) &&
      (!wanted.disagree || example.disagree) &&
      (!(wanted.verdict || wanted.implementation) || example.results.some(isWanted)) &&
      words.every((word) => searchableText(example).includes(word)),
  );
}

function casesView(parameters) {
  const words = (parameters.search ?? "").toLowerCase().split(/\s+/).filter(Boolean);
  const found = matching(parameters, words);
  const pages = Math.ceil(found.length / CASES_PER_PAGE);
  const page = pageAmong(pages, parameters.page);
  const scopes = ["document", "section", "rule"].filter((name) => parameters[name]).map((name) => {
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
  const lines = text.replace(/\n$/, "").split("\n").map((_, offset) => example.line + 1 + offset);
  const listings = [{ text, lines }];
  // The fence only names the files that it includes, whose lines are labelled `FILE:LINE`.
  const includes = (shown) => shown.lines.some((label) => typeof label === "string");
  listings.push(...[example.source, ...example.attachments].filter(includes));
  for (let next; (next = fence.nextElementSibling)?.matches("pre[data-info]:not([data-case])"); ) {
    const stated = example.attachments.find((attached) => attached.text === next.textContent);
    if (!stated) break;
    listings.push(stated);
    next.remove();
  }
  return listings;
}

/** The part of a document that holds the case or the section asked for. */
function specView(spec, parameters, chosen) {
  const heading = spec.headingOf.get(parameters.section);
  const headingPart = spec.parts.findLastIndex(({ line }) => line !== null && line <= heading?.line);
  if (headingPart < 0) chosen ??= spec.cases.find(({ section }) => section === parameters.section);
  const number = chosen?.part ?? (headingPart < 0 ? pageAmong(spec.parts.length, parameters.part) : headingPart);
  const part = spec.parts[number] ?? { line: null, html: "", cases: [] };

  const prose = rendered(part);
  const atLine = new Map([...prose.querySelectorAll("[data-line]")].map((at) => [Number(at.dataset.line), at]));
  const shown = part.cases.map((position) => spec.cases[position]);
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

