// Shows the topics of `tailor help`.

import { button, byId, fill, html, table } from "./dom.js";

const withCode = (text) => text.split("`").map((part, i) => (i % 2 ? html("code", {}, part) : part));

function block({ paragraph, example, table: rows }) {
  if (example) {
    return html("pre", {}, example);
  }
  return rows ? table(rows, withCode) : html("p", {}, withCode(paragraph));
}

export function offerReference(topics) {
  const dialog = byId("reference");
  fill(dialog,
    html("div", { class: "tools" }, html("h2", {}, "Reference"), button("Close", () => dialog.close(), { class: "quiet" })),
    topics.map(({ name, blocks }) => [html("h3", {}, name), blocks.map(block)]));
  byId("open-reference").addEventListener("click", () => dialog.showModal());
}
