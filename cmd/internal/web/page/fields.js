// The controls of the form. Each keeps its value in a map, under its name.

import { byId, fill, html } from "./dom.js";

// Returns a control with its label, its hint and a place for its error.
export function labelled(id, label, control, hint, classes = "") {
  control.id = id;
  control.setAttribute("aria-describedby", `${id}-error ${id}-hint`);
  return html("div", { class: `field ${classes}` },
    html("label", { for: id }, label),
    control,
    html("p", { id: `${id}-error`, class: "error" }),
    html("div", { id: `${id}-hint`, class: "hint" }, hint));
}

// Returns a menu of [value, label] pairs. A value that is none of them joins them, so that its error has a place.
export function menu(options, value, change) {
  const all = options.some(([known]) => known === value) ? options : [...options, [value, value]];
  const select = html("select", { change: () => change(select.value) },
    all.map(([known, label]) => html("option", { value: known }, label)));
  select.value = value;
  return select;
}

// Returns radio buttons for [value, label] pairs.
export function radios(name, legend, options, value, change) {
  const radio = ([known, label]) => html("label", {},
    html("input", { type: "radio", name, id: `${name}-${known}`, checked: known === value, change: () => change(known) }),
    html("span", {}, label));
  return [html("legend", { class: "unseen" }, legend), options.map(radio)];
}

// Returns the field of a parameter or a flag. Its id is its group, a hyphen and its name.
export function field(group, values, spec) {
  const { name, label = name, kind, choices, placeholder, hint } = spec;
  const value = values.get(name) ?? "";
  const keep = (text) => values.set(name, text);
  let control;
  if (choices) {
    control = menu(choices.map((choice) => [choice, choice || placeholder]), value, keep);
  } else if (kind === "check") {
    const change = () => keep(control.checked ? "true" : "");
    control = html("input", { type: "checkbox", checked: value === "true", change });
    change();
  } else {
    control = textBox(spec, value, keep);
    keep(control.value); // one line drops any line ends
  }
  return labelled(`${group}-${name}`, label, control, hint, `${group} ${kind ?? ""}`);
}

function textBox({ kind, placeholder, required, suggestions }, value, keep) {
  const isLong = kind === "lines" || kind === "file";
  const control = html(isLong ? "textarea" : "input", {
    placeholder, list: suggestions, spellcheck: "false", autocapitalize: "off", "aria-required": required && "true",
    rows: isLong && Math.min(Math.max(value.split("\n").length, 2), 16), wrap: kind === "file" && "off",
    input: () => keep(control.value),
  });
  control.value = value;
  return control;
}

// Shows an error at the field of an id, and reports whether there is one.
export function mark(id, content) {
  const control = id && byId(id);
  if (!control) {
    return false;
  }
  control.setAttribute("aria-invalid", "true");
  control.closest("details")?.setAttribute("open", "");
  fill(byId(`${id}-error`), content);
  return true;
}

export function unmark(within) {
  for (const control of within.querySelectorAll("[aria-invalid]")) {
    control.removeAttribute("aria-invalid");
    fill(byId(`${control.id}-error`));
  }
}
