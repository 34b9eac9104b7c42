// The report's data, and the small elements that every view is built from.

const report = JSON.parse(document.getElementById("data").textContent);

for (const spec of report.documents) {
  spec.headingOf = new Map(spec.headings.map((heading) => [heading.slug, heading]));
  for (const example of spec.cases) example.spec = spec;
  spec.parts.forEach((part, number) => {
    for (const position of part.cases) spec.cases[position].part = number;
  });
}

const examples = report.documents.flatMap((spec) => spec.cases);

/** Strings among the children become text, never markup. Absent children are left out. */
function element(tag, attributes, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  for (const child of children.flat(2)) if (child) made.append(child);
  return made;
}

/** The only markup that the script parses. It holds no tag or attribute of the document's own. */
function rendered(part) {
  const prose = element("div", { class: "prose" });
  prose.innerHTML = part.html;
  return prose;
}

function address(view, parameters) {
  const given = Object.entries(parameters).filter(([, value]) => value);
  return given.length ? `#${view}?${new URLSearchParams(given)}` : `#${view}`;
}

function addressOfCase(example) {
  return `#${encodeURIComponent(example.id).replaceAll("%3A", ":").replaceAll("%2F", "/")}`;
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
  const heading = spec.headingOf.get(slug);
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

