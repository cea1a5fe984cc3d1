// Finds the field that an error is about. A plugin's error is only text, so this reads it as a user would.

import { html } from "./dom.js";
import { chainFiles } from "./query.js";

const exitUnmet = 1;
const exitInput = 2;

// Returns an error with the lines that point into the input kept as they are laid out.
export function message(text) {
  const [cause, ...pointer] = text.split("\n");
  return [cause, pointer.length > 0 && html("span", { class: "pointer" }, pointer.map((line) => line.replace(/^ {2}/, "")).join("\n"))];
}

// Returns the id of the field for an error of a query, if one is to blame.
export function blame({ message: text, code, field }, query) {
  if (field) {
    return field;
  }
  const fields = [...document.querySelectorAll("#form :is(input, textarea, select)[id]")]
    .map(({ id, value }) => ({ id, value: value.trim(), match: /^(param|flag)-(.*)$/.exec(id) }))
    .filter(({ match }) => match)
    .map(({ id, value, match: [, group, name] }) => ({ id, value, name, isParam: group === "param" }));
  const [cause, excerpt] = text.split("\n").map((line) => line.trim());
  const chainFile = query.isChain && [...chainFiles].find(([, name]) => cause.includes(`${name}, line`));
  if (chainFile) {
    return `param-${chainFile[0]}`;
  }
  if (code === exitUnmet) {
    return "flag-target";
  }
  const log = query.setting("trace");
  const found = named(fields, cause, (f) => !f.isParam && `^--${f.name}\\b`)
    ?? (excerpt && quoted(fields, excerpt) || undefined)
    ?? (/^\S+ digits are too many/.test(cause) ? { id: "flag-digits" } : undefined)
    ?? (/\bno exact result\b/.test(cause) && query.setting("exact") ? { id: "flag-exact" } : undefined)
    ?? (cause.startsWith(`the variable ${query.setting("in")} `) ? { id: "flag-in" } : undefined)
    ?? (code === exitInput ? mentioned(fields, cause, log) : undefined);
  return found?.id ?? (log && cause.includes(log) ? "flag-trace" : undefined);
}

const escaped = (text) => text.replace(/[^\p{L}\d_ ]/gu, (sign) => `\\u{${sign.codePointAt(0).toString(16)}}`);

// Returns the field whose pattern matches first in a text.
function named(fields, text, patternOf) {
  const matches = fields
    .map((f) => ({ f, pattern: patternOf(f) }))
    .filter(({ pattern }) => pattern)
    .map(({ f, pattern }) => ({ f, at: text.search(new RegExp(pattern, "u")) }))
    .filter(({ at }) => at >= 0);
  return matches.sort((a, b) => a.at - b.at)[0]?.f;
}

// Returns the field from which an error shows an excerpt. That may have a label, and dots where it is cut.
function quoted(fields, excerpt) {
  const bare = (text) => text.replace(/\s/g, "");
  const text = bare(excerpt).replace(/^\.\.\.|\.\.\.$/g, "");
  const holds = (f) => bare(f.value).includes(text);
  return fields.find((f) => excerpt.startsWith(f.isParam ? `${f.name}=` : `--${f.name} `))
    ?? fields.find((f) => !f.isParam && f.value.split("\n").some((line) => bare(line) === text))
    ?? fields.find((f) => ["target", "claim"].includes(f.name) && holds(f))
    ?? fields.find((f) => !f.isParam && holds(f))
    ?? fields.find(holds)
    ?? fields.find((f) => f.name === "measures" && /\.\.|{/.test(f.value)); // it shows one value of a range
}

// Returns the field that the wording of an error points at. A name counts only where it cannot be a plain word.
function mentioned(fields, cause, log) {
  if (/\bunstable\b/.test(cause)) {
    return fields.find(({ name }) => name === "arrivals") ?? fields.find(({ isParam, value }) => isParam && value);
  }
  const name = (f) => escaped(f.name);
  const word = (f) => f.value && f.value.length < 200 && !f.value.includes("\n") && escaped(f.value);
  const unknown = /has no (?:parameter|column) ([^\s;]+)/.exec(cause)?.[1];
  const defines = (f) => f.value === unknown || f.value.split("\n").some((line) => line.split("=")[0].trim() === unknown);
  return (unknown && fields.find((f) => !f.isParam && defines(f)) || undefined)
    ?? (log && cause.startsWith(log) ? { id: "flag-trace" } : undefined)
    ?? named(fields, cause, (f) => `(^|: )${name(f)} (must|cannot|is|has|takes|needs)\\b|\\bneeds (an? )?${name(f)}([,;:]|$)`)
    ?? named(fields, cause, (f) => word(f) && `\\bnot "?${word(f)}"?($|;)`)
    ?? named(fields, cause, (f) => !f.isParam && !f.value && `--${name(f)}\\b`)
    ?? named(fields, cause, (f) => (f.isParam ? `(^|[^\\w-])${name(f)} ?=` : `--${name(f)}\\b`))
    ?? (/ -m\b/.test(cause) ? fields.find(({ name }) => name === "measures") : undefined);
}
