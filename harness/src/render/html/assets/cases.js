// The list of the cases that the filters let through, a page at a time, and the causes of their failures.

const CASES_PER_PAGE = 50;
const MOST_CAUSES = 30;
/** The filters that have no control of their own. A link sets one, and a tag removes it. */
const SCOPES = ["folder", "document", "section", "rule", "feature", "kind", "only", "cause"];

/** Groups failed results by implementation and cause, with the commonest first. */
function byCause(results) {
  const groups = new Map();
  for (const { implementation, cause } of results.filter((result) => result.cause)) {
    const key = `${implementation}\0${cause}`;
    if (!groups.has(key)) groups.set(key, { implementation, cause, count: 0 });
    groups.get(key).count += 1;
  }
  return new Map([...groups].sort(([, a], [, b]) => b.count - a.count));
}

const allCauses = byCause(examples.flatMap((example) => example.results));

function failuresWith(implementation, cause) {
  return allCauses.get(`${implementation}\0${cause}`)?.count;
}

/** Lists the causes of the results, if that says more than the results do one by one. */
function causesOf(results, parameters) {
  const causes = [...byCause(results).values()];
  if (parameters.cause || !(causes[0]?.count > 1)) return undefined;
  const items = causes.slice(0, MOST_CAUSES).map(({ implementation, cause, count }) => {
    const href = address("cases", { ...parameters, implementation, cause, page: "" });
    return element("li", {}, link(href, element("b", {}, counted(count, "case")), ` on ${implementation}: ${cause}`));
  });
  const more = causes.length > MOST_CAUSES && element("li", {}, `and ${causes.length - MOST_CAUSES} rarer ones`);
  const summary = element("summary", {}, `These failures have ${counted(causes.length, "cause")}`);
  return element("details", { class: "causes", open: "" }, summary, element("ul", {}, items, more));
}

/** Returns a function that says whether the filters let a result through. */
function resultMatcher({ implementation, verdict, cause }) {
  return (result) =>
    (!implementation || implementation === result.implementation) &&
    (!cause || cause === result.cause) &&
    (!verdict || (verdict === NOT_PASSING ? result.counts_against : verdict === result.standing));
}

function matching(wanted, words) {
  const allows = (name, ...values) => !wanted[name] || values.includes(wanted[name]);
  const isWanted = resultMatcher(wanted);
  const holders = words.map(wordMatcher);
  return examples.filter(
    (example) =>
      allows("document", example.spec.path) &&
      example.spec.path.startsWith(wanted.folder ?? "") &&
      allows("feature", ...example.features) &&
      allows("kind", example.negative ? "negative" : "positive") &&
      allows("only", example.informative ? "informative" : "normative") &&
      allows("section", example.section) &&
      allows("phase", example.phase) &&
      allows("rule", ...example.rules) &&
      (!wanted.disagree || example.disagree) &&
      (!(wanted.verdict || wanted.implementation || wanted.cause) || example.results.some(isWanted)) &&
      holders.every((holds) => holds(example)),
  );
}

/** Says that the baseline's known failures are not among the new ones, and leads to them. */
function knownApart(parameters, words) {
  const wanted = { ...parameters, verdict: "known failure", page: "" };
  const count = ["fail", "crash", "timeout"].includes(parameters.verdict) && matching(wanted, words).length;
  const known = count > 0 && link(address("cases", wanted), counted(count, "known failure"));
  return known && element("p", {}, "These are new. The baseline also has ", known, ".");
}

function casesView(parameters) {
  const words = (parameters.search ?? "").toLowerCase().split(/\s+/).filter(Boolean);
  const found = matching(parameters, words);
  const pages = Math.ceil(found.length / CASES_PER_PAGE);
  const page = pageAmong(pages, parameters.page);
  const scopes = SCOPES.filter((name) => parameters[name]).map((name) => {
    const href = address("cases", { ...parameters, [name]: "", page: "" });
    const text = `${name} ${parameters[name]}`;
    return element("a", { class: "tag", href, "aria-label": `Remove the filter: ${text}` }, `${text} ×`);
  });
  // A disagreement shows only in the results of all the implementations.
  const implementation = !parameters.disagree && parameters.implementation;
  const steps = () => pager("Page", page, pages, (to) => address("cases", { ...parameters, page: to }));
  return {
    status: `Showing ${found.length.toLocaleString("en")} of ${counted(examples.length, "case")}`,
    content: [
      scopes.length > 0 && element("p", {}, scopes),
      words.length > 0 && [namedLines(words), mentions(words)],
      knownApart(parameters, words),
      parameters.verdict && causesOf(found.flatMap(({ results }) => results.filter(resultMatcher(parameters))), parameters),
      !found.length && element("p", { class: "empty" }, "No case matches. ", link("#cases", "Clear the filters")),
      steps(),
      found.slice(page * CASES_PER_PAGE, (page + 1) * CASES_PER_PAGE).map((example) => card(example, { implementation })),
      steps(),
    ],
  };
}
