// The report's data, and the small elements that every view is built from.

// Fields that are null, false or empty are left out, and a value that recurs is a position in `shared`.
const { head, documents, shared } = JSON.parse(document.getElementById("data").textContent);
const report = { implementations: [], features: [], preludes: [], ...head, documents };

/** The placeholders for a case's id, its path and its file's stem in a shared text. */
const [ID, PATH, STEM] = ["\x01", "\x02", "\x03"];
const NONE = Object.freeze([]);
/** The end of a heading that names its own anchor, as in `## Sums {#adding}`. */
const CUSTOM_ID = / ?\{ ?#([^\s{}]+)(?: [^{}]*)?\}$/;
/** The choice of the verdict filter that takes every result which lowers a pass rate. */
const NOT_PASSING = "not passing";

/** Returns a function that builds the shared value at a position on first use, and remembers it. */
function memo(make) {
  const made = new Map();
  return (position) => made.get(position) ?? made.set(position, make(shared[position])).get(position);
}

const factsAt = memo(({ attachments = NONE, ...facts }) => ({
  section: "",
  rules: NONE,
  features: NONE,
  remarks: NONE,
  ...facts,
  attachments: attachments.map((position) => shared[position]),
}));

const resultAt = memo(([outcome, findings, rerun]) => ({
  ...shared[outcome],
  evidence: shared[findings] && { ...shared[findings], rerun: shared[rerun] },
}));

for (const folder of report.folders) {
  folder.path ??= "";
  folder.folders = [];
  folder.documents = [];
  report.folders[folder.parent]?.folders.push(folder);
}

for (const spec of report.documents) {
  const { name = "", cases = NONE, headings = NONE, sections = NONE, parts = NONE } = spec;
  const stem = name.includes(".") ? name.slice(0, name.lastIndexOf(".")) : name;
  report.folders[spec.folder].documents.push(spec);
  spec.path = report.folders[spec.folder].path + name;
  spec.title = (spec.title ?? name).replace(CUSTOM_ID, "");
  spec.cells = shared[spec.cells];
  spec.headings = headings.map(({ title = "", ...heading }) => ({
    ...heading,
    title: title.replace(CUSTOM_ID, ""),
    customId: CUSTOM_ID.exec(title)?.[1],
  }));
  spec.sections = sections.map(({ slug = "", cells }) => ({ slug, cells: shared[cells] }));
  spec.parts = parts;
  spec.cases = cases.map(([id, line, facts, source, results, endLine]) => ({
    id: shared[id].replaceAll(STEM, () => stem),
    line,
    endLine,
    spec,
    source: shared[source],
    results: results.map(resultAt),
    part: 0,
    ...factsAt(facts),
  }));
  parts.forEach((part, number) => {
    for (const position of part.cases ?? NONE) spec.cases[position].part = number;
  });
}

const examples = report.documents.flatMap((spec) => spec.cases);

function headingOf(spec, slug) {
  if (!spec.headings.length) return undefined;
  spec.bySlug ??= new Map(spec.headings.map((heading) => [heading.slug, heading]));
  return spec.bySlug.get(slug);
}

/** Creates an element. Strings among the children become text, never markup, and absent ones are left out. */
function element(tag, attributes, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  for (const child of children.flat(2)) if (child) made.append(child);
  return made;
}

/**
 * Renders a part of a spec. This is the only markup that the script parses, and none of its tags
 * comes from the document.
 */
function rendered(part) {
  const prose = element("div", { class: "prose" });
  prose.innerHTML = part.html ?? "";
  return prose;
}

function address(view, parameters) {
  const given = Object.entries(parameters).filter(([, value]) => value);
  return given.length ? `#${view}?${new URLSearchParams(given)}` : `#${view}`;
}

function addressOfCase(example) {
  return `#${encodeURIComponent(example.id).replaceAll("%3A", ":").replaceAll("%2F", "/")}`;
}

function addressOfLine(spec, line) {
  return address("spec", { document: spec.path, line });
}

function link(href, ...children) {
  return element("a", { href }, ...children);
}

function tag(text) {
  return element("span", { class: "tag" }, text);
}

function counted(count, noun) {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

function sectionTitle(spec, slug) {
  const heading = headingOf(spec, slug);
  return (heading ? heading.title : slug) || "Before the first heading";
}

/** Links to the pages around `page`, which counts from 0. Nothing when there is only one. */
function pager(noun, page, pages, addressOf) {
  const step = (to, text) =>
    to >= 0 && to < pages ? link(addressOf(to + 1), text) : element("span", {});
  const place = element("span", {}, `${noun} ${page + 1} of ${pages}`);
  const steps = [step(page - 1, "← Previous"), place, step(page + 1, "Next →")];
  return pages > 1 && element("nav", { class: "pager", "aria-label": `${noun}s` }, steps);
}

/** The page that an address asks for, counted from 0 and within bounds. */
function pageAmong(pages, asked) {
  return Math.max(0, Math.min(pages, parseInt(asked, 10) || 1) - 1);
}

