// Draws a layout of the server's at the width of the page. The pointer or the arrow keys read its points.

import { fill, html, svg } from "./dom.js";

// The shapes of the marks, around the origin.
const marks = [
  "M-3,0a3,3 0 1,0 6,0a3,3 0 1,0 -6,0",
  "M-3,-3h6v6h-6z",
  "M0,-4l4,7h-8z",
  "M-3,-3l6,6m0,-6l-6,6",
  "M-4,0h8M0,-4v8",
];

// A curve with more points than this marks only some.
const mostMarks = 40;
const characterWidth = 7;

const styleOf = (curve) => `curve colour-${curve.colour}${curve.dashed ? " dashed" : ""}`;
const markAt = (curve, x, y) => svg("path", { class: "mark", d: marks[curve.mark], transform: `translate(${x} ${y})` });

function legend(curves) {
  const entry = (curve) => html("li", {},
    svg("svg", { width: 28, height: 12, "aria-hidden": "true" },
      svg("g", { class: styleOf(curve) }, svg("path", { class: "line", d: "M0,6h28" }), markAt(curve, 14, 6))),
    curve.name);
  return html("ul", { class: "legend" }, curves.map(entry));
}

// Returns the size of a picture, and where it puts the places on the axes.
function frameFor(layout, width) {
  const height = Math.round(Math.min(360, Math.max(240, 0.55 * width)));
  const left = 30 + characterWidth * Math.max(1, ...layout.y.ticks.map(({ label }) => label.length));
  const [right, top, bottom] = [width - 12, 8, height - 44];
  return {
    width, height, left, right, top, bottom,
    x: (share) => left + share * (right - left),
    y: (share) => bottom - share * (bottom - top),
  };
}

function axes({ x, y }, f) {
  const widest = characterWidth * Math.max(1, ...x.ticks.map(({ label }) => label.length)) + 8;
  const every = Math.ceil(widest * x.ticks.length / (f.right - f.left));
  const yLabel = characterWidth * y.label.length < f.bottom ? y.label : "value"; // the legend has the names
  return svg("g", { class: "axes" },
    x.ticks.map(({ at, label }, i) => [
      svg("path", { d: `M${f.x(at)},${f.top}V${f.bottom}` }),
      i % every === 0 && svg("text", { x: f.x(at), y: f.bottom + 17, "text-anchor": "middle" }, label),
    ]),
    y.ticks.map(({ at, label }) => [
      svg("path", { d: `M${f.left},${f.y(at)}H${f.right}` }),
      svg("text", { x: f.left - 7, y: f.y(at) + 4, "text-anchor": "end" }, label),
    ]),
    svg("path", { class: "edge", d: `M${f.left},${f.top}V${f.bottom}H${f.right}` }),
    svg("text", { class: "name", x: f.x(0.5), y: f.height - 6, "text-anchor": "middle" }, x.label),
    svg("text", { class: "name", transform: `translate(13 ${f.y(0.5)}) rotate(-90)`, "text-anchor": "middle" }, yLabel));
}

function drawCurve(curve, f) {
  const every = Math.ceil(curve.points.length / mostMarks);
  return svg("g", { class: styleOf(curve) }, curve.runs.map((run) => [
    svg("path", { class: "line", d: `M${run.map((p) => `${f.x(p.x).toFixed(1)},${f.y(p.y).toFixed(1)}`).join("L")}` }),
    run.filter((_, i) => i % every === 0).map((p) => markAt(curve, f.x(p.x), f.y(p.y))),
  ]));
}

// Returns the index of the item for which distance is least.
function nearest(items, distance) {
  const distances = items.map(distance);
  return distances.reduce((best, d, i) => (d < distances[best] ? i : best), 0);
}

export function plot(layout) {
  const curves = layout.curves.map((curve) => ({ ...curve, points: curve.runs.flat() })).filter(({ points }) => points.length);
  const picture = svg("svg", { "aria-hidden": "true" });
  const ring = svg("circle", { class: "ring", r: 0 });
  const readout = html("p", { class: "readout", "aria-live": "polite" }, "Point at the plot, or use the arrow keys in it, to read a value.");
  let frame;
  let at; // the indices of the curve and of its point that are read

  const read = (curve, point) => {
    at = { curve, point };
    const p = curves[curve].points[point];
    Object.entries({ cx: frame.x(p.x), cy: frame.y(p.y), r: 7 }).forEach(([name, value]) => ring.setAttribute(name, value));
    const { name } = curves[curve];
    const which = p.readY.startsWith(`${name} = `) ? "" : `, ${name}`;
    fill(readout, `At ${layout.x.label} = ${p.readX}${which}: `, html("strong", {}, p.readY));
  };
  const pointAt = ({ clientX, clientY }) => {
    const corner = picture.getBoundingClientRect();
    const distance = (p) => Math.hypot(frame.x(p.x) + corner.left - clientX, frame.y(p.y) + corner.top - clientY);
    const best = curves.map(({ points }) => nearest(points, distance));
    const curve = nearest(curves, ({ points }, i) => distance(points[best[i]]));
    read(curve, best[curve]);
  };
  const keydown = (event) => {
    const [across, along] = {
      ArrowLeft: [0, -1], ArrowRight: [0, 1], ArrowUp: [-1, 0], ArrowDown: [1, 0], Home: [0, -Infinity], End: [0, Infinity],
    }[event.key] ?? [];
    if (across === undefined) {
      return;
    }
    event.preventDefault();
    const curve = (at.curve + across + curves.length) % curves.length;
    const { points } = curves[curve];
    const { x } = curves[at.curve].points[at.point];
    read(curve, across ? nearest(points, (p) => Math.abs(p.x - x)) : Math.max(0, Math.min(points.length - 1, at.point + along)));
  };
  const area = html("div", {
    id: "plot", tabindex: 0, role: "application", "aria-label": `Plot of ${layout.y.label} over ${layout.x.label}. The arrow keys read its points.`,
    pointermove: pointAt, pointerdown: pointAt, keydown, focus: () => at ?? read(0, 0),
  }, picture);
  const draw = (width) => {
    frame = frameFor(layout, width);
    picture.setAttribute("viewBox", `0 0 ${width} ${frame.height}`);
    fill(picture, axes(layout, frame), curves.map((curve) => drawCurve(curve, frame)), ring);
    if (at) {
      read(at.curve, at.point);
    }
  };
  draw(600);
  new ResizeObserver(([{ contentRect: { width } }]) => width > 0 && width !== frame.width && requestAnimationFrame(() => draw(width))).observe(area);
  const unplaced = `Not shown: ${layout.unplaced} of the points, since a logarithmic scale has no place for 0 or less.`;
  return html("figure", {}, legend(curves), area, readout, layout.unplaced > 0 && html("p", { class: "hint" }, unplaced));
}
