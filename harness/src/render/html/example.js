// One case: its code, a verdict for each implementation, and the evidence of each failure.

/** Each standing has a sign and a word as well as a colour. */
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

function verdictMark(result) {
  const [sign, tone] = STANDINGS[result.standing];
  const word = element("b", {}, element("span", { "aria-hidden": true }, `${sign} `), result.standing);
  return element("span", { class: `verdict ${tone}` }, word, ` ${result.implementation}`);
}

function captioned(label, content) {
  return element("figure", {}, label && element("figcaption", {}, label), content);
}

function listing({ label, text, lines = [] }, marked = []) {
  const numbers = lines.map((line) => `${marked.includes(line) ? "▸ " : ""}${line ?? " "}`);
  const gutter =
    lines.some(Boolean) && element("pre", { class: "gutter", "aria-hidden": true }, numbers.join("\n"));
  return captioned(label, element("div", { class: "listing" }, gutter, element("pre", {}, text)));
}

function diff([stream, lines]) {
  const part = ([tone, text]) => (tone === "plain" ? text : element(tone === "changed" ? "mark" : "i", {}, text));
  const rows = lines.map(({ kind, spans }) => element("span", { class: kind }, spans.map(part)));
  return captioned(`${stream}: − expected, + actual`, element("pre", { class: "diff" }, rows));
}

function evidenceOf({ diffs, diagnostics, stdout, stderr, rerun }) {
  const texts = { diagnostics: diagnostics.join("\n"), "actual output": stdout, "actual stderr": stderr };
  return [
    ...diffs.map(diff),
    ...Object.entries(texts).map(([label, text]) => text && listing({ label, text })),
    rerun && captioned("run it again", element("pre", { class: "rerun" }, rerun)),
  ];
}

function finding(result) {
  const explanation = element("span", { class: "explanation" }, result.explanation);
  const said = [verdictMark(result), " ", explanation];
  if (!result.evidence) return element("p", { class: "finding" }, said);
  const summary = element("summary", {}, said);
  return element("details", { class: "finding", open: "" }, summary, evidenceOf(result.evidence));
}

/** `listings` is the code to show: as the implementation got it, unless the spec's own is given. */
function card(example, listings = [example.source, ...example.attachments]) {
  const marked = example.results.flatMap((result) => result.evidence?.marked ?? []);
  const tones = example.results.map((result) => STANDINGS[result.standing][1]);
  const tone = ["bad", "known", "good"].find((worst) => tones.includes(worst)) ?? "idle";
  const about = `${example.phase} · ${example.expects} · ${example.spec.path}:${example.line}`;
  const name = element(
    "div",
    {},
    element("a", { class: "id", href: addressOfCase(example) }, example.id),
    example.informative && tag("informative"),
    element("div", { class: "aside" }, about),
  );
  const verdicts = element("div", { class: "verdicts" }, example.results.map((r) => [verdictMark(r), " "]));
  return element(
    "article",
    { class: `case ${tone}`, "aria-label": example.id },
    element("header", {}, name, verdicts),
    listings.map((shown) => listing(shown, marked)),
    example.results.filter((result) => result.explanation || result.evidence).map(finding),
  );
}

