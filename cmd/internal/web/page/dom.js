// Builds elements. A string among the children is always text, so nothing that a user or a plugin wrote is markup.

const namespaces = {
  html: "http://www.w3.org/1999/xhtml",
  svg: "http://www.w3.org/2000/svg",
  math: "http://www.w3.org/1998/Math/MathML",
};

// An attribute that is a function listens for the event of its name. Attributes and children that are false or
// missing are left out.
function builder(namespace) {
  return (tag, attributes = {}, ...children) => {
    const element = document.createElementNS(namespace, tag);
    for (const [name, value] of Object.entries(attributes)) {
      if (typeof value === "function") {
        element.addEventListener(name, value);
      } else if (value !== false && value !== undefined) {
        element.setAttribute(name, value === true ? "" : value);
      }
    }
    fill(element, children);
    return element;
  };
}

export const html = builder(namespaces.html);
export const svg = builder(namespaces.svg);
export const math = builder(namespaces.math);

export const byId = (id) => document.getElementById(id);

// Replaces the children of an element. The keyboard stays where it was, if that control is drawn anew.
export function fill(element, ...children) {
  const focused = element.contains(document.activeElement) ? document.activeElement : undefined;
  const fragment = new DocumentFragment();
  for (const child of children.flat(Infinity).filter(Boolean)) {
    fragment.append(child);
  }
  element.replaceChildren(fragment);
  const twin = focused?.id && byId(focused.id);
  if (twin) {
    twin.focus({ preventScroll: true });
    if (typeof focused.selectionStart === "number") {
      twin.setSelectionRange?.(focused.selectionStart, focused.selectionEnd);
    }
  }
}

export const button = (label, click, attributes = {}) => html("button", { type: "button", click, ...attributes }, label);

// Tells a screen reader what has happened.
export function announce(text) {
  byId("status").textContent = text;
}

// Returns a box that scrolls, also by the keyboard, where its content is too wide or too long.
export const scroller = (label, content) =>
  html("div", { class: "scroller", role: "group", "aria-label": label, tabindex: 0 }, content);

// Returns a table whose first row is its heading. The last cell of a short row fills the rest.
export function table([heading, ...rows], show = (cell) => cell) {
  const line = (row) => row.map((cell, i) => {
    const rest = i === row.length - 1 && row.length < heading.length;
    return html("td", { colspan: rest && heading.length - i }, show(cell, heading[i]));
  });
  return html("table", {},
    html("thead", {}, html("tr", {}, heading.map((cell) => html("th", { scope: "col" }, show(cell))))),
    html("tbody", {}, rows.map((row) => html("tr", {}, line(row)))));
}

export function download(name, content, type = "text/plain") {
  const href = URL.createObjectURL(new Blob([content], { type }));
  html("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export function copyButton(label, text) {
  return button(label, async ({ currentTarget }) => {
    try {
      await navigator.clipboard.writeText(text);
      currentTarget.textContent = "Copied";
    } catch {
      currentTarget.textContent = "Select it to copy";
    }
    announce(currentTarget.textContent);
    setTimeout(() => (currentTarget.textContent = label), 2000);
  }, { class: "quiet" });
}
