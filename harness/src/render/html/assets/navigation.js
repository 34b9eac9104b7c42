// Keeps the address, the filters and the view in step. The address holds the state, so any view can be linked to.

const byId = (id) => document.getElementById(id);
const filters = byId("filters");
const FIELDS = ["search", "verdict", "phase", "implementation"];

function decoded(text) {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** Reads the address, which is either `#VIEW?PARAMETERS`, or `#` and a case's id. */
function route() {
  const hash = location.hash.slice(1);
  const id = decoded(hash);
  const chosen = examples.find((example) => example.id === id);
  if (chosen) return { name: "spec", parameters: { document: chosen.spec.path }, chosen };
  const [name, ...query] = hash.split("?");
  return { name: name || "overview", parameters: Object.fromEntries(new URLSearchParams(query.join("?"))) };
}

function viewOf({ name, parameters, chosen }) {
  if (name === "overview") return matrixView(parameters);
  if (name === "features") return featuresView(parameters);
  if (name === "cases") return casesView(parameters);
  const spec = name === "spec" && report.documents.find(({ path }) => path === parameters.document);
  if (spec) return specView(spec, parameters, chosen);
  const content = element("p", { class: "empty" }, link("#overview", "Go to the overview"));
  return { status: "This report has no such case or document.", content };
}

/** Draws what the address names, and returns the element in it that the address points at. */
function show() {
  const current = route();
  const { status, content, target } = viewOf(current);
  byId("view").replaceChildren(element("div", {}, content));
  byId("status").textContent = status;
  byId("summary").hidden = current.name !== "overview";
  const tab = current.name === "cases" && current.parameters.verdict === NOT_PASSING ? "failures" : current.name;
  for (const name of ["overview", "features", "failures", "cases"]) byId(`to-${name}`).ariaCurrent = tab === name ? "page" : null;
  for (const name of FIELDS) {
    const value = current.parameters[name] ?? "";
    if (filters.elements[name].value !== value) filters.elements[name].value = value;
  }
  filters.elements.disagree.checked = Boolean(current.parameters.disagree);
  revealMarks(byId("view"));
  return target;
}

function arrive(fallback) {
  const left = enter();
  if (left) restoreRows(left);
  const target = show();
  if (target) {
    target.tabIndex = -1;
    target.classList.add("target");
  }
  (target ?? fallback)?.focus({ preventScroll: true });
  if (left) {
    restorePlace(left);
  } else if (target) {
    target.scrollIntoView();
    target.querySelector(".listing mark")?.scrollIntoView({ block: "nearest" });
  } else {
    scrollTo(0, 0);
  }
}

function setTheme(theme) {
  byId("theme").value = document.documentElement.dataset.theme = theme;
  store("localStorage", "theme", theme);
}

function applyFilters() {
  const { name, parameters } = route();
  const isRefining = name === "cases";
  const wanted = { ...(isRefining && parameters), page: "", disagree: filters.elements.disagree.checked && "yes" };
  for (const field of FIELDS) wanted[field] = filters.elements[field].value;
  leave();
  history[isRefining ? "replaceState" : "pushState"](isRefining ? entry : null, "", address("cases", wanted));
  enter();
  show();
}

function offer(name, values) {
  for (const value of values) filters.elements[name].append(element("option", { value }, value));
}

offer("verdict", [NOT_PASSING, ...Object.keys(STANDINGS)]);
offer("phase", ["parse", "check", "eval"]);
offer("implementation", report.implementations);
byId("disagreements").textContent = `(${examples.filter((example) => example.disagree).length})`;
byId("disagree").hidden = filters.elements.implementation.hidden = report.implementations.length < 2;
byId("to-failures").hidden = !examples.some(({ results }) => results.some((result) => result.counts_against));
byId("to-features").hidden = !report.features.length;

filters.addEventListener("input", applyFilters);
filters.addEventListener("submit", (event) => event.preventDefault());
byId("theme").addEventListener("change", (event) => setTheme(event.target.value));
addEventListener("keydown", (event) => {
  if (event.key !== "/" || event.ctrlKey || event.metaKey || event.target === filters.elements.search) return;
  event.preventDefault();
  filters.elements.search.focus();
});
addEventListener("hashchange", () => {
  leave();
  arrive(byId("view"));
});
addEventListener("pagehide", leave);
history.scrollRestoration = "manual";
setTheme(stored("localStorage", "theme") ?? "");
arrive();
