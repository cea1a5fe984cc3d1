// Takes the files that the user chooses, or drops anywhere on the page.

import { button, byId, html } from "./dom.js";
import { labelled, mark } from "./fields.js";
import { choose, logOf, sampleName } from "./logs.js";

const mostChain = 16 * 2 ** 20;

// Returns the chain's parameter that a file is for, by its name.
function chainParamOf({ name }) {
  if (/\.(prism|sm|pm)$/i.test(name)) {
    return "file";
  }
  return /\.(props|csl|pctl|prctl)$/i.test(name) ? "props" : undefined;
}

// Reads UTF-8, or UTF-16 by its mark.
async function textOf(file) {
  const bytes = new Uint8Array(await file.arrayBuffer());
  const encoding = { "255,254": "utf-16le", "254,255": "utf-16be" }[bytes.slice(0, 2).join()];
  return new TextDecoder(encoding).decode(bytes);
}

// Gives a file to the form: as the chain's parameter of a name, or else as the log.
async function take(form, file, chainParam) {
  if (!chainParam) {
    choose(file);
    await form.takeLog(file.name);
    return;
  }
  const text = file.size > mostChain ? undefined : await textOf(file).catch(() => undefined);
  await form.takeChain(chainParam, text ?? "", file.name);
  if (text === undefined) {
    mark(`param-${chainParam}`, `${file.name} cannot be read, or has over ${mostChain / 2 ** 20} MB.`);
  }
}

function fileInput(form, chainParam) {
  const input = html("input", {
    type: "file", hidden: true,
    change: () => input.files.length && take(form, input.files[0], chainParam),
  });
  return input;
}

export function fileChooser(form, chainParam) {
  const input = fileInput(form, chainParam);
  return [button("choose a file", () => input.click(), { class: "link" }), input];
}

export function logField(form) {
  const input = fileInput(form);
  const log = logOf(form.query.setting("trace"));
  const label = log ? [html("strong", {}, log.name), ` ${Math.ceil(log.size / 1000).toLocaleString("en")} kB`] : "Drop a log here, or choose one";
  const sample = button("use a sample", () => form.takeLog(sampleName), { class: "link" });
  const hint = ["An access log, CSV, JSON or plain times, also gzipped. Or ", sample, input];
  const zone = button(label, () => input.click(), { class: "drop", "aria-label": log ? `Log: ${log.name}` : "Choose a log" });
  return labelled("flag-trace", "Log", zone, hint);
}

export function acceptDrops(form) {
  const hasFiles = (event) => event.dataTransfer.types.includes("Files");
  const highlight = (on) => byId("form").classList.toggle("dropping", on);
  document.addEventListener("dragover", (event) => {
    if (hasFiles(event)) {
      event.preventDefault();
      highlight(true);
    }
  });
  document.addEventListener("dragleave", () => highlight(false));
  document.addEventListener("drop", async (event) => {
    if (!hasFiles(event)) {
      return;
    }
    event.preventDefault();
    highlight(false);
    const aimedAt = /^param-(file|props)$/.exec(event.target.id ?? "")?.[1];
    const isChain = (file) => chainParamOf(file) === "file";
    const files = [...event.dataTransfer.files].sort((a, b) => isChain(b) - isChain(a)); // before its properties
    for (const file of files) {
      await take(form, file, chainParamOf(file) ?? aimedAt);
    }
    if (!aimedAt && files.filter((file) => !chainParamOf(file)).length > 1) {
      mark("flag-trace", "The page takes one log at a time, and has kept the last. Join them first.");
    }
  });
}
