// One case: its code, a verdict for each implementation, and the evidence of each failure.

/** The sign and the colour class of each standing, which is a verdict or what the baseline makes of it. */
const STANDINGS = {
  pass: ["✓", "good"],
  fail: ["✗", "bad"],
  crash: ["‼", "bad"],
  timeout: ["◷", "bad"],
  skip: ["–", "idle"],
  "known failure": ["△", "known"],
  "unexpected pass": ["!", "bad"],
  "not reached": ["…", "idle"],
};

const NAMED_PIECES = 6;

function verdictMark(result) {
  const [sign, tone] = STANDINGS[result.standing];
  const word = element("b", {}, element("span", { "aria-hidden": true }, `${sign} `), result.standing);
  return element("span", { class: `verdict ${tone}` }, word, ` ${result.implementation}`);
}

/** Shows a case's prelude, folded and drawn only when opened. Lines that a diagnostic points at are shown at once. */
function preludeOf({ prelude }, marked) {
  const all = prelude ? report.preludes[prelude.list].slice(0, prelude.count) : NONE;
  const pieces = all.map((position) => shared[position]).filter(({ text }) => text);
  if (!pieces.length) return NONE;
  const names = pieces.slice(-NAMED_PIECES).map(({ label }) => label?.split("/").pop() ?? "the dialect's text");
  const summary = `prelude: ${pieces.length > NAMED_PIECES ? "…, " : ""}${names.join(", ")}`;
  const fold = element("details", { class: "prelude" }, element("summary", {}, summary));
  const fill = () => pieces.forEach((piece) => fold.append(listing(piece, marked)));
  fold.addEventListener("toggle", fill, { once: true });
  const pointedAt = (marked.length ? pieces : NONE).flatMap((piece) => {
    const texts = piece.text.split("\n");
    const hits = linesOf(piece).flatMap((line, n) => (isAmong(marked, line) ? [[line, texts[n]]] : []));
    const [lines, text] = [hits.map(([line]) => line), hits.map(([, text]) => text).join("\n")];
    return hits.length ? [listing({ label: piece.label, lines, text }, marked)] : [];
  });
  return [fold, ...pointedAt];
}

/** Replaces the placeholders in shared evidence with this case's id and path. */
function withNames(value, example) {
  if (typeof value === "string") return value.replaceAll(PATH, () => example.spec.path).replaceAll(ID, () => example.id);
  if (Array.isArray(value)) return value.map((item) => withNames(item, example));
  if (!value || typeof value !== "object") return value;
  return Object.fromEntries(Object.entries(value).map(([name, item]) => [name, withNames(item, example)]));
}

function diff([stream, lines]) {
  const part = ([tone, text]) => (tone === "plain" ? text : element(tone === "changed" ? "mark" : "i", {}, text));
  const rows = lines.map(({ kind, spans }) => element("span", { class: kind }, spans.map(part)));
  return captioned(`${stream}: − expected, + actual`, element("pre", { class: "diff" }, rows));
}

/** Puts an element's text on the clipboard. A page that may not use that copies its selection instead. */
async function copy(command) {
  try {
    await navigator.clipboard.writeText(command.textContent);
    return true;
  } catch {
    getSelection().selectAllChildren(command);
    return document.execCommand("copy");
  }
}

/** A report holds no path of the machine that made it, so the folder is named by what is in it. */
function rerunOf(rerun, { path }) {
  const command = element("pre", { class: "rerun" }, rerun);
  const button = element("button", { type: "button", class: "copy", "aria-live": "polite" }, "Copy");
  button.addEventListener("click", async () => {
    button.textContent = (await copy(command)) ? "Copied" : "Selected: copy it by hand";
  });
  button.addEventListener("blur", () => (button.textContent = "Copy"));
  const isBelow = !/^(\.\.\/|\/|\w:)/.test(path);
  const folder = isBelow ? ["that holds ", element("code", {}, path.replace(/\/.*/s, "/"))] : "where this run started";
  return captioned([element("span", {}, "run it again, in the folder ", folder), " ", button], command);
}

function evidenceOf({ diffs = NONE, diagnostics = NONE, stdout, stderr, answers = NONE, rerun }, spec) {
  const texts = { diagnostics: diagnostics.join("\n"), "actual output": stdout, "actual stderr": stderr };
  return [
    ...diffs.map(diff),
    ...Object.entries(texts).map(([label, text]) => text && listing({ label, text })),
    ...answers.map(([label, text]) => listing({ label, text })),
    rerun && rerunOf(rerun, spec),
  ];
}

/** A link to the failures that have the same cause, if there are others. */
function alike({ implementation, cause }) {
  const count = cause && failuresWith(implementation, cause);
  const href = address("cases", { implementation, cause });
  return count > 1 && element("p", { class: "aside" }, link(href, `${counted(count, "case")} fail in this way`));
}

function finding(result, spec) {
  const explanation = element("span", { class: "explanation" }, result.explanation);
  const said = [verdictMark(result), " ", explanation];
  if (!result.evidence) return element("p", { class: "finding" }, said);
  const summary = element("summary", {}, said);
  return element("details", { class: "finding", open: "" }, summary, evidenceOf(result.evidence, spec), alike(result));
}

/**
 * Draws a case, with the results of one `implementation` or of all. By default it shows the code that the
 * implementation got; the spec view passes the spec's own `listings`.
 */
function card(example, { listings = [example.source, ...example.attachments], implementation }) {
  const wanted = example.results.filter((result) => !implementation || result.implementation === implementation);
  const results = withNames(wanted, example);
  const marked = results.flatMap((result) => result.evidence?.marked ?? []);
  const tones = results.map((result) => STANDINGS[result.standing][1]);
  const tone = ["bad", "known", "good"].find((worst) => tones.includes(worst)) ?? "idle";
  const facts = [example.variant, example.phase, example.expects, `${example.spec.path}:${example.line}`];
  const about = facts.filter(Boolean).join(" · ");
  const name = element(
    "div",
    {},
    element("a", { class: "id", href: addressOfCase(example) }, example.id),
    example.informative && tag("informative"),
    example.features.map((feature) => element("a", { class: "tag", href: address("cases", { feature }) }, feature)),
    element("div", { class: "aside" }, about),
  );
  const verdicts = element("div", { class: "verdicts" }, results.map((r) => [verdictMark(r), " "]));
  return element(
    "article",
    { class: `case ${tone}`, "aria-label": example.id },
    element("header", {}, name, verdicts),
    preludeOf(example, marked),
    listings.map((shown) => listing(shown, marked)),
    example.remarks.map((remark) => element("p", { class: "finding aside" }, remark)),
    results.filter((result) => result.explanation || result.evidence).map((result) => finding(result, example.spec)),
  );
}

