// The two tables of pass rates: by folder, document and section, and by feature.

const ROWS_PER_PAGE = 200;

/** Skips folders that hold nothing but one other folder, so that `a/b/c/` takes one row. */
function branching(folder) {
  return folder.folders.length === 1 && !folder.documents.length ? branching(folder.folders[0]) : folder;
}

const root = branching(report.folders[0]);

/** The folders and documents whose contents the matrix shows. A small run starts with all of them. */
const sectionCount = report.documents.reduce((sum, spec) => sum + spec.sections.length, 0);
const unfolded = new Set(report.documents.length === 1 || sectionCount <= 30 ? report.documents : []);

/** A folder's rate leaves informative cases out, so its links do too. */
const normative = examples.some((example) => example.informative) && "normative";

/** The rate leads to the cases that lower it, if there are any, and each count to the cases that it counts. */
function matrixCell(cell, scope) {
  const attributes = { "data-implementation": scope.implementation };
  if (!cell) return element("td", { ...attributes, class: "aside" }, "no cases");
  const isShort = cell.passed < cell.ran;
  const rate =
    cell.percent &&
    element(
      "a",
      { class: "rate", href: address("cases", { ...scope, verdict: isShort && NOT_PASSING }) },
      element("progress", { value: cell.passed, max: cell.ran, "aria-hidden": true }),
      element("b", {}, cell.percent),
      " ",
      element("span", { class: "aside" }, `${cell.passed}/${cell.ran}`),
    );
  const counts = cell.rest?.map(([text, verdict], n) => [n > 0 && ", ", link(address("cases", { ...scope, verdict }), text)]);
  return element("td", { ...attributes, class: isShort ? "short" : "" }, rate, counts && element("small", {}, counts));
}

function foldButton(item, label, position) {
  const button = element("button", {
    type: "button",
    id: `fold-${position}`,
    class: "fold",
    "aria-expanded": unfolded.has(item),
    "aria-label": label,
  });
  button.disabled = item.sections?.length === 0;
  button.addEventListener("click", () => {
    if (!unfolded.delete(item)) unfolded.add(item);
    show();
    document.getElementById(button.id).focus();
  });
  return button;
}

function rateRow(kind, name, cells, scope, depth = 0) {
  const heading = element("th", { scope: "row" }, name);
  if (depth) heading.style.setProperty("--depth", depth);
  const rates = cells.map((cell, column) =>
    matrixCell(cell, { ...scope, implementation: report.implementations[column] }),
  );
  return element("tr", { class: kind }, heading, rates);
}

function matrixRow({ folder, within, spec, section, depth }, position) {
  if (folder) {
    const [scope, title] = [{ folder: folder.path }, folder.path.slice(within.path.length)];
    const button = foldButton(folder, `Contents of ${title}`, position);
    const name = [button, link(address("cases", scope), title), folder.informative && tag("informative")];
    return rateRow("folder", name, folder.cells ?? NONE, { ...scope, only: !folder.informative && normative }, depth);
  }
  const scope = { document: spec.path, section: section?.slug };
  if (section) {
    return rateRow("section", link(address("spec", scope), sectionTitle(spec, section.slug)), section.cells, scope, depth);
  }
  const name = [
    foldButton(spec, `Sections of ${spec.title}`, position),
    link(address("spec", scope), spec.title),
    spec.informative && tag("informative"),
    spec.title !== spec.name && element("span", { class: "aside path" }, ` ${spec.name}`),
  ];
  return rateRow("document", name, spec.cells, scope, depth);
}

/** What the matrix shows of a folder, as it is unfolded now. */
function* rowsIn(within, depth) {
  for (const folder of within.folders.map(branching)) {
    yield { folder, within, depth };
    if (unfolded.has(folder)) yield* rowsIn(folder, depth + 1);
  }
  for (const spec of within.documents) {
    yield { spec, depth };
    if (unfolded.has(spec)) for (const section of spec.sections) yield { spec, section, depth };
  }
}

/** One page of rows, with a column for each implementation. */
function rateTable(view, parameters, title, rows, draw) {
  const pages = Math.ceil(rows.length / ROWS_PER_PAGE);
  const page = pageAmong(pages, parameters.page);
  const columns = [title, ...report.implementations];
  const table = element(
    "table",
    { "aria-label": "Pass rates" },
    element("thead", {}, element("tr", {}, columns.map((name) => element("th", { scope: "col" }, name)))),
    element("tbody", {}, rows.slice(page * ROWS_PER_PAGE, (page + 1) * ROWS_PER_PAGE).map(draw)),
  );
  return [element("div", { class: "matrix" }, table), pager("Page", page, pages, (to) => address(view, { page: to }))];
}

function matrixView(parameters) {
  const title = root.folders.length ? "Folder and file" : "Document and section";
  const place = root.path && ` under ${root.path}`;
  return {
    status: `${counted(examples.length, "case")} in ${counted(report.documents.length, "document")}${place}`,
    content: rateTable("overview", parameters, title, [...rowsIn(root, 0)], matrixRow),
  };
}

function featureRow({ feature, kind, cells = NONE }) {
  const name = [link(address("cases", { feature, kind }), feature), tag(kind)];
  return rateRow(`feature ${kind}`, name, cells, { feature, kind });
}

function featuresView(parameters) {
  const count = new Set(report.features.map(({ feature }) => feature)).size;
  const caution = "An implementation that lacks a feature passes its negative cases too, so trust the positive ones.";
  return {
    status: `${counted(count, "feature")}. ${caution}`,
    content: rateTable("features", parameters, "Feature", report.features, featureRow),
  };
}
