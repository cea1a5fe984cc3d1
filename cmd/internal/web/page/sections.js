// Draws the sections of a form. Nothing here knows any model: the fields come from its description.

import { commands, namesField } from "./commands.js";
import { button, byId, fill, html } from "./dom.js";
import { field, labelled, menu, radios, unmark } from "./fields.js";
import { fileChooser, logField } from "./files.js";

// So many parameters stay in view, even if they are optional and empty.
const alwaysShown = 3;

// Draws the choice of the command, and the text of a chain.
export function drawCommand(form) {
  const { command, spec, isChain } = form.query;
  const options = [...commands].map(([name, { label }]) => [name, label]);
  fill(byId("commands"), radios("command", "Command", options, command, (chosen) => form.turnTo(chosen)));
  byId("purpose").textContent = spec.purpose;
  byId("run").textContent = spec.verb ?? spec.label;
  const hint = "A ctmc or a dtmc in the PRISM language. Paste it, drop it, or ";
  fill(byId("files"), isChain && fileField(form, "file", "Chain", hint));
}

function fileField(form, name, label, hint) {
  return field("param", form.query.params, { name, label, kind: "file", hint: [hint, fileChooser(form, name)] });
}

// Returns fields under a heading that opens. It stays open when it is drawn anew.
function fold(form, name, heading, fields) {
  const toggle = ({ target }) => (target.open ? form.unfolded.add(name) : form.unfolded.delete(name));
  return html("details", { class: "more", open: form.unfolded.has(name), toggle },
    html("summary", { id: `more-${name}` }, heading), fields);
}

// Draws all that depends on the description.
export function drawParams(form) {
  const { query, params, arrivals } = form;
  drawSubject(form);
  const paramField = (p) => {
    const isOffered = (choice) => choice !== p.default || choice === query.params.get(p.name);
    return field("param", query.params, {
      name: p.name, required: p.required, hint: p.summary, placeholder: placeholderOf(p),
      // A sweep takes a set of the choices.
      choices: p.choices && query.command !== "sweep" && ["", ...p.choices.filter(isOffered)],
    });
  };
  const unused = params.slice(alwaysShown).filter((p) => !p.required && !query.params.get(p.name));
  const folded = unused.length > 1 ? unused : [];
  fill(byId("params"),
    params.filter((p) => !folded.includes(p)).map(paramField),
    folded.length > 0 && fold(form, "params", folded.map(({ name }) => name).join(", "), folded.map(paramField)),
    query.traffic && trafficChoice(form),
    arrivals && paramField(arrivals),
    query.needsLog && logField(form),
    html("datalist", { id: "names-to-find" }, params.map(({ name }) => html("option", { value: name }))));
  drawPlaceholders(form);
  drawMeasures(form);
}

const placeholderOf = (p) => p.default || (p.required ? "" : "optional");

// Tells, in its field, which parameter a search will find. A model's is then shut, and keeps its value out of sight.
export function drawPlaceholders({ query, params, sought }) {
  for (const p of params) {
    const control = byId(`param-${p.name}`);
    const isShut = p.name === sought && query.spec.subject === "model";
    control?.setAttribute("placeholder", p.name === sought ? "to be found" : placeholderOf(p));
    if (control && control.disabled !== isShut) {
      control.disabled = isShut;
      control.value = isShut ? "" : query.params.get(p.name) ?? "";
    }
  }
}

// A menu that stays the same is kept, since a new one would forget the letters typed so far.
function drawSubject(form) {
  const drawn = { model: modelMenu, limiter: limiterMenu }[form.query.spec.subject]?.(form);
  const [old, next] = [byId("subject-name"), drawn?.querySelector("select")];
  if (old && next && old.textContent === next.textContent) {
    old.value = next.value;
    unmark(byId("subject"));
    fill(byId("subject-name-hint"), [...drawn.querySelector(".hint").childNodes]);
  } else {
    fill(byId("subject"), drawn);
  }
}

function modelMenu(form) {
  const { spec, model } = form.query;
  const { summary, detail, source, example_params: examples = [] } = form.manual;
  const names = form.subjects.map((name) => [name, name]);
  const options = spec.subjectIsOptional ? [["", "none: plain expressions"], ...names] : names;
  const take = (params) => form.showExample(params).then(() => byId("run").focus());
  const example = (params, i) => button(`Example ${i + 1}`, () => take(params), { class: "chip" });
  const about = summary && html("details", {}, html("summary", {}, summary),
    html("p", {}, detail),
    source && html("p", {}, `Source: ${source}`),
    html("p", { class: "chips" }, examples.map(example)));
  return labelled("subject-name", "Model", menu(options, model, (chosen) => form.showModel(chosen)), about);
}

function limiterMenu(form) {
  const change = (kind) => {
    form.query.model = kind;
    form.draw();
  };
  return labelled("subject-name", "Limiter", menu(form.subjects.map((kind) => [kind, kind]), form.query.model, change));
}

function trafficChoice(form) {
  const options = [["log", "A log"], ["model", "A model"], ["scenario", "A scenario"]];
  const change = (traffic) => {
    form.query.settings.set("traffic", traffic);
    form.draw();
  };
  return html("div", { class: "field" },
    html("span", { class: "label", "aria-hidden": "true" }, "Traffic"),
    html("fieldset", { class: "choice" }, radios("traffic", "Traffic", options, form.query.traffic, change)));
}

export function drawFlags(form) {
  const { query } = form;
  const takesNames = query.spec.subject === "model" || query.setting("names");
  const flags = [...(takesNames ? [namesField] : []), ...query.flags()];
  const flagField = (flag) => field("flag", query.settings, { ...flag, suggestions: flag.name === "find" && "names-to-find" });
  const isFolded = (flag) => flag.folded && !query.setting(flag.name);
  const props = query.isChain && fileField(form, "props", "Properties", "Each is a measure. Paste them, or ");
  const hasProps = query.params.get("props");
  fill(byId("flags"),
    hasProps && props,
    flags.filter((flag) => !isFolded(flag)).map(flagField),
    fold(form, "flags", "More options", [!hasProps && props, flags.filter(isFolded).map(flagField)]));
  drawMeasures(form);
}

// Offers the model's measures under their field.
function drawMeasures({ manual }) {
  const input = byId("flag-measures");
  const add = (text) => {
    input.value = [input.value.trim(), text].filter(Boolean).join("\n");
    input.rows = Math.max(2, input.value.split("\n").length);
    input.dispatchEvent(new Event("input", { bubbles: true }));
  };
  const offer = ({ name, args, random, summary }) => {
    const plain = args ? `${name}(${args})` : name;
    const usages = random ? [`${name}.mean`, `${name}.tail(x)`, `${name}.quantile(0.99)`] : [plain];
    const chips = usages.map((text) => button(text, () => add(text), { class: "chip" }));
    return html("li", {}, html("span", { class: "chips" }, chips), summary);
  };
  byId("offered")?.remove();
  if (input && manual.measures.length) {
    input.parentElement.append(html("details", { id: "offered", class: "hint" },
      html("summary", {}, "Choose from the model's measures"),
      html("ul", {}, manual.measures.map(offer))));
  }
}
