// Shows a reply: its view, its plot, its downloads and the command that does the same.

import { message } from "./blame.js";
import { button, byId, copyButton, download, fill, html, math, scroller, table } from "./dom.js";
import { logOf, sampleName } from "./logs.js";
import { plot } from "./plot.js";
import { chainFiles } from "./query.js";

// What each guarantee and verdict means.
const meanings = new Map(Object.entries({
  exact: "known as a fraction or a formula",
  certified: "every rounding and truncation is bounded, so each digit is right",
  estimate: "has no proof",
  approximation: "the measure only stands in for the real quantity",
  proved: "true wherever the conditions hold",
  agrees: "no difference was found, which is no proof",
  refuted: "false for certain",
  undecided: "neither proved nor refuted",
}));

const badge = (word) => html("span", { class: "badge", "data-word": word, title: meanings.get(word) }, word);
const badges = ({ guarantee, approximation }) => [badge(guarantee), approximation && [" ", badge("approximation")]];

const typeset = ({ tag, attributes, text, children = [] }) => math(tag, attributes, text, children.map(typeset));

// Returns a formula in pieces that wrap, or its text if it was too long to typeset.
function formula(pieces, text) {
  const lines = pieces?.map((piece) => math("math", { displaystyle: "true" }, typeset(piece)));
  return scroller(text.slice(0, 200), pieces ? html("div", { class: "formula" }, lines) : html("pre", {}, text));
}

// Each measure is explained once, in the model's own words.
function figures(results, measures) {
  const untold = new Map(measures.map(({ name, summary }) => [name, summary]));
  const meaning = (measure) => {
    const [, whole, base] = /^((\w+)(?:\.\w+)?)(?:\([^()]*\))?$/.exec(measure) ?? [];
    const name = measures.some((one) => one.name === whole) ? whole : base;
    const summary = untold.get(name);
    untold.delete(name);
    return summary && html("span", { class: "meaning" }, name === whole ? summary : `${name}: ${summary}`);
  };
  const row = (r) => html("tr", {},
    html("th", { scope: "row" }, r.measure, meaning(r.measure)),
    html("td", { class: "value" }, r.value, r.aside && html("span", { class: "aside" }, ` ${r.aside}`)),
    html("td", { class: "guarantee" }, badges(r)),
    html("td", { class: "method" }, r.method));
  const heading = ["Measure", "Value", "Guarantee", "Method"].map((name) => html("th", { scope: "col" }, name));
  return scroller("Results", html("table", { class: "figures" }, html("thead", {}, html("tr", {}, heading)), html("tbody", {}, results.map(row))));
}

const clause = (word, conditions) => conditions && html("p", { class: "clause" }, `${word} `, html("code", {}, conditions));

function closedForm(f) {
  if (f.reason) {
    return html("article", {}, html("p", {}, `No form of ${f.measure} was found: ${f.reason}`), clause("where", f.where));
  }
  return html("article", {},
    formula(f.math, `${f.measure} = ${f.text}`),
    clause("where", f.where),
    html("p", { class: "tools" }, badges(f), copyButton("Copy as text", f.text), copyButton("Copy as LaTeX", f.latex)));
}

const verdict = (v) => html("article", {},
  html("p", { class: "verdict" }, badge(v.verdict), " ", v.detail),
  formula(v.math, v.text),
  clause("for", v.for),
  clause("where", v.where));

function grid({ caption, rows, guarantee }) {
  const words = (cell) => cell.split(" ");
  const isGuarantee = (cell, column) => column === "guarantee" && words(cell).every((word) => meanings.has(word));
  const show = (cell, column) => (isGuarantee(cell, column) ? words(cell).map((word) => [badge(word), " "]) : cell);
  return [html("h3", {}, caption, guarantee && [" ", badge(guarantee)]), scroller(caption, table(rows, show))];
}

const headline = ({ name, value, extreme, target }) => html("p", { class: "found" },
  html("strong", {}, `${name} = ${value}`), ` is the ${extreme} value that meets `, html("code", {}, target));

// Keeps a line from breaking after the hyphens of a flag.
const unbroken = (text) => text.split(/(?<= )(-[\w-]+)/).map((part, i) => (i % 2 ? html("span", { class: "word" }, part) : part));

const snippet = (heading, id, text, more) => html("div", { class: "snippet" },
  html("div", { class: "tools" }, html("h3", {}, heading), more, copyButton("Copy", text)),
  html("pre", { id }, unbroken(text)));

// Returns the command, with the files that it reads and only the page has.
function command(query, plots) {
  const files = [...chainFiles].filter(([name]) => query.isFile(name) && query.params.has(name))
    .map(([name, path]) => [path, query.params.get(name)]);
  if (query.needsLog && query.setting("trace") === sampleName) {
    files.push([sampleName, logOf(sampleName)]);
  }
  const save = ([path, content]) => button(`Save ${path}`, () => download(path, content), { name: path, class: "quiet" });
  return snippet("The same as a command", "command", query.commandLine(plots), files.map(save));
}

// Explains the words on the badges within an element.
function key(within) {
  const words = new Set([...within.querySelectorAll(".badge")].map((one) => one.dataset.word));
  return words.size > 0 && html("p", { class: "hint key" }, [...words].map((word) => html("span", {}, html("b", {}, word), `: ${meanings.get(word)}. `)));
}

const top = (title, ...tools) => html("div", { class: "tools" },
  html("h2", {}, title), html("span", { class: "outdated" }, "The form has changed since."), tools);

function show(state, ...content) {
  byId("answer").dataset.state = state;
  byId("answer").classList.remove("stale");
  fill(byId("answer"), content);
}

const failure = (text) => html("p", { class: "failure", role: "alert" }, message(text));

export function showReply(query, { view, csv, svg, plot: layout, error }, measures) {
  const body = html("div", { class: "body" },
    error && failure(error),
    view.found && headline(view.found),
    layout && !view.found && plot(layout),
    view.results && figures(view.results, measures),
    view.formulas?.map(closedForm),
    view.verdicts?.map(verdict),
    layout && view.found && plot(layout),
    view.remarks?.map((text) => html("p", { class: "remark" }, text)),
    view.paste && snippet(query.command === "fit" ? "Arrivals" : "Configuration", "paste", view.paste),
    view.tables?.map(grid),
    view.notes && html("ul", { class: "notes", "aria-label": "Notes" }, view.notes.map((note) => html("li", {}, note))));
  const save = (label, id, name, content, type) =>
    content && button([html("span", { class: "wide" }, "Download "), label], () => download(name, content, type),
      { id, class: "quiet", "aria-label": `Download ${label}` });
  show("answered",
    top("Answer",
      save("CSV", "save-csv", "tailor.csv", csv, "text/csv"),
      save("SVG", "save-svg", "tailor.svg", svg, "image/svg+xml")),
    body, key(body), command(query, Boolean(layout)));
}

// Shows an error. The query is given if it is sound enough to be written as a command.
export function showFailure(text, query) {
  show("failed", top("No answer"), failure(text), query && command(query, false));
}

export function showStopped(query) {
  show("stopped", top("Stopped"), html("p", {}, "The work has ended."), query && command(query, false));
}

export function showWelcome() {
  const point = (word) => html("li", {}, badge(word), ` ${meanings.get(word)}`);
  show("empty", html("div", { class: "welcome" },
    html("h2", {}, "Pick a question above, or fill in the form"),
    html("p", {}, "Each result comes with its guarantee:"),
    html("ul", {}, ["exact", "certified", "estimate"].map(point)),
    html("p", { class: "hint" }, "A guarantee is about the model. Whether the model fits your traffic is for you to judge, and Fit helps.")));
}

// Marks the answer as one to another query than the form's.
export function outdate() {
  byId("answer").classList.toggle("stale", byId("answer").dataset.state !== "empty");
}
