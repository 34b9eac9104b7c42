// A document, a part at a time, with a card in place of each example.

const CONTENTS_ENTRIES = 120;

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

/** The heading that a link names: by its slug, or by the anchor that it gives itself. */
function linkedHeading(spec, name) {
  if (!name) return undefined;
  const custom = () => spec.headings.find(({ customId }) => customId === name);
  return headingOf(spec, name) ?? custom() ?? headingOf(spec, name.toLowerCase());
}

/** The block of prose or code that holds a line. */
function blockAt(prose, line) {
  const starts = [...prose.querySelectorAll("[data-line], [data-at]")];
  const start = starts.findLast(({ dataset }) => Number(dataset.line ?? dataset.at) <= line);
  const block = start?.dataset.at ? (start.closest("p, tr, li") ?? start.nextElementSibling ?? start) : start;
  block?.classList.add("sought");
  return block;
}

/** The part of a document that holds the case, the section or the line asked for. */
function specView(spec, parameters, chosen) {
  const heading = linkedHeading(spec, parameters.section);
  const line = heading?.line ?? parseInt(parameters.line, 10);
  const linePart = spec.parts.findLastIndex((part) => part.line <= line);
  if (linePart < 0) chosen ??= spec.cases.find(({ section }) => section === parameters.section);
  if (!heading) chosen ??= spec.cases.find((example) => example.line <= line && line <= example.endLine);
  const number = chosen?.part ?? (linePart < 0 ? pageAmong(spec.parts.length, parameters.part) : linePart);
  const part = spec.parts[number] ?? {};

  // A file that is a case, or that lists cases, has nothing to show around them.
  const prose = part.html ? rendered(part) : element("div", {});
  const atLine = new Map([...prose.querySelectorAll("[data-line]")].map((at) => [Number(at.dataset.line), at]));
  for (const { line } of spec.headings.filter(({ customId }) => customId)) {
    const end = atLine.get(line)?.lastChild;
    if (end instanceof Text) end.data = end.data.replace(CUSTOM_ID, "");
  }
  const shown = (part.cases ?? NONE).map((position) => spec.cases[position]);
  for (const example of shown) atLine.get(example.line)?.setAttribute("data-case", "");
  let target;
  for (const example of shown) {
    const fence = atLine.get(example.line);
    const made = card(example, { listings: fence?.matches("pre") ? takeListings(fence, example) : undefined });
    made.dataset.line = example.line;
    if (fence) fence.before(made);
    else prose.append(made);
    if (example === chosen) target = made;
  }
  for (const fence of prose.querySelectorAll("[data-case]")) fence.remove();
  target ??= heading ? atLine.get(heading.line) : blockAt(prose, line);

  const steps = () =>
    pager("Part", number, spec.parts.length, (to) => address("spec", { document: spec.path, part: to }));
  const note = spec.informative && " · informative, so not in the headline figure";
  return {
    status: `${spec.path} · ${counted(spec.cases.length, "case")}${note || ""}`,
    content: element("div", { class: "spec" }, contents(spec, part), element("div", {}, steps(), prose, steps())),
    target,
  };
}

