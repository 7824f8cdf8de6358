// A panel as SVG. Words only ever enter the page as text nodes.

export const PLOT = 285; // the full height inside the axes, in pixels
const ANCHORS = { left: "start", center: "middle", right: "end" };

/**
 * @template {Element} E
 * @param {E} element
 * @param {Record<string, unknown>} attributes
 * @param {(Node | string)[]} children
 */
function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined) element.setAttribute(name, String(value));
  }
  element.append(...children);
  return element;
}

/** @type {(tag: string, attributes?: Record<string, unknown>, ...children: (Node | string)[]) => SVGElement} */
const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** @type {<T extends keyof HTMLElementTagNameMap>(tag: T, attributes?: Record<string, unknown>, ...children: (Node | string)[]) => HTMLElementTagNameMap[T]} */
export const html = (tag, attributes = {}, ...children) =>
  fill(document.createElement(tag), attributes, children);

/** The scale on which an axis or a clock runs evenly. @type {(log: boolean, value: number) => number} */
export const evenly = (log, value) => (log ? Math.log(value) : value);

/** Where a value lies, from 0 to 1. @type {(axis: Pick<Axis, "log" | "limits">, value: number) => number} */
export const placeOf = ({ log, limits: [a, b] }, value) =>
  (evenly(log, value) - evenly(log, a)) / (evenly(log, b) - evenly(log, a));

/** @type {(axis: Pick<Axis, "log" | "limits">, place: number) => number} */
export const valueAt = ({ log, limits: [a, b] }, place) =>
  log ? a * (b / a) ** place : a + (b - a) * place;

/**
 * The title, axes and legend of a panel, with room for its marks.
 * @param {Panel} panel
 * @param {number} cell its width in pixels
 * @param {number} tall the height inside its axes
 * @returns {View}
 */
export function drawFrame(panel, cell, tall) {
  const { x, y, bare } = panel;
  const widest = Math.max(4, ...y.ticks.map(([, words]) => words.length));
  const margin = bare ? 14 : Math.min(30 + 7 * widest, cell / 3);
  const room = { width: cell - margin - 16, height: bare ? tall + 38 : tall };
  let { width, height } = room;
  if (panel.equal) {
    /** @param {Axis} axis */
    const span = ({ log, limits }) => Math.abs(evenly(log, limits[1]) - evenly(log, limits[0]));
    width = Math.min(width, (height * span(x)) / span(y));
    height = (width * span(y)) / span(x);
  }
  const left = Math.round(margin + (room.width - width) / 2);
  const top = Math.round(30 + (room.height - height) / 2);
  const marks = svg("svg", { width, height, class: panel.filled ? "fomlab-filled" : "" });
  const texts = svg("g");
  const plot = svg("g", { transform: `translate(${left + 0.5} ${top + 0.5})` });
  if (!bare) plot.append(...drawAxes(panel, width, height, margin));
  plot.append(marks, texts);

  // A long title shrinks, since it has no second line to go to.
  const size = Math.max(10, Math.min(15, (1.85 * cell) / panel.title.length));
  const half = Math.min(0.27 * size * panel.title.length, cell / 2);
  const middle = Math.min(left + width / 2, cell - half);
  const title = svg("text", { x: middle, y: top - 14, style: `font-size: ${size}px` }, panel.title);
  const entries = panel.legend.map(([label, pen]) => {
    const sample = svg("svg", { width: 28, height: 14 }, ...stroke(pen, "M2,7H26", ["M14,7"]));
    return html("span", { "data-label": label }, sample, label);
  });
  const element = html(
    "div",
    { class: "fomlab-panel", "aria-hidden": true },
    svg("svg", { width: cell, height: tall + 76 }, plot, title),
    html("div", { class: "fomlab-legend" }, ...entries),
  );
  if (panel.notes.length) {
    const style = `left: ${left + 8}px; top: ${top + height - 8}px; max-width: ${width - 16}px`;
    element.append(html("div", { class: "fomlab-note", style }, panel.notes.join("\n")));
  }
  return { panel, element, box: { left, top, width, height }, marks, texts };
}

/** @type {(panel: Panel, width: number, height: number, margin: number) => SVGElement[]} */
function drawAxes({ x, y, grid }, width, height, margin) {
  const xs = x.ticks.map(([place]) => Math.round(place * width));
  const ys = y.ticks.map(([place]) => Math.round((1 - place) * height));
  const rules = [...xs.map((at) => `M${at},0V${height}`), ...ys.map((at) => `M0,${at}H${width}`)];
  const ticks = [...xs.map((at) => `M${at},${height}v4`), ...ys.map((at) => `M0,${at}h-4`)];
  const sideways = `translate(${11 - margin} ${height / 2}) rotate(-90)`;
  return [
    svg("path", { class: "fomlab-grid", d: grid ? rules.join("") : "" }),
    svg("path", { class: "fomlab-axes", d: `M0,0V${height}H${width}${ticks.join("")}` }),
    ...xs.map((at, i) => svg("text", { x: at, y: height + 15 }, x.ticks[i][1])),
    ...ys.map((at, i) => svg("text", { x: -7, y: at, "text-anchor": "end" }, y.ticks[i][1])),
    svg("text", { class: "fomlab-label", x: width / 2, y: height + 33 }, x.label),
    svg("text", { class: "fomlab-label", transform: sideways }, y.label),
  ];
}

/** A path, and a marker at each of some moves. @type {(pen: Pen, path: string, moves: string[]) => SVGElement[]} */
function stroke({ color, opacity, width, dashes, marker }, path, moves) {
  const line = { d: path, fill: "none", "stroke-width": width, "stroke-dasharray": dashes };
  const dots = { d: moves.map((move) => move + marker).join(""), "stroke-width": 1.4 };
  const parts = [...(width ? [line] : []), ...(marker ? [dots] : [])];
  return parts.map((part) =>
    svg("path", { ...part, opacity, style: `stroke: ${color}; color: ${color}` }),
  );
}

/** How many of a mark's times have come. @type {(mark: Mark, time: number) => number} */
export function reached(mark, time) {
  const first = mark.time?.findIndex((each) => each > time) ?? -1;
  return first < 0 ? (mark.time ?? mark.x).length : first;
}

/** The range of a mark's points that show at a time. @type {(mark: Mark, time: number) => [number, number]} */
export function showing(mark, time) {
  const count = reached(mark, time);
  if (!mark.film || !mark.time) return [0, count];
  const size = mark.x.length / mark.time.length;
  return [Math.max(count - 1, 0) * size, Math.max(count, 1) * size];
}

/**
 * @param {Mark} mark
 * @param {View["box"]} box
 * @param {number} time
 * @param {boolean} log whether the clock runs on a log scale
 * @returns {SVGElement[]}
 */
function drawMark(mark, { width, height }, time, log) {
  const { x, y, pen } = mark;
  const [first, end] = showing(mark, time);
  const points = Array.from({ length: end - first }, (_, i) => first + i);
  const solid = { style: `fill: ${pen.color}`, opacity: pen.opacity };
  /** @type {(u: number, v: number) => string} */
  const at = (u, v) =>
    Number.isNaN(u + v) ? "" : `${(u * width).toFixed(1)},${((1 - v) * height).toFixed(1)}`;
  // How far the clock has gone from the latest point to the next one.
  const next = mark.film || !end ? undefined : mark.time?.[end];
  const share = next ? placeOf({ log, limits: [mark.time?.[end - 1] ?? 0, next] }, time) || 0 : 0;
  /** @param {Float32Array} values */
  const front = (values) => values[end - 1] + (share && share * (values[end] - values[end - 1]));

  switch (mark.shape) {
    case "line": {
      const stops = points.map((i) => at(x[i], y[i]));
      const moves = (mark.spots?.map((i) => stops[i]) ?? stops).filter(Boolean).map((p) => `M${p}`);
      const hops = pen.marker && !mark.spots; // steps land one by one, and a flow glides
      if (share && !hops) stops.push(at(front(x), front(y)));
      const path = stops.map((stop, i) => stop && (stops[i - 1] ? "L" : "M") + stop).join("");
      const parts = stroke(pen, path, moves);
      const [cx, cy] = stops.at(-1)?.split(",") ?? [];
      if (cy && mark.time && !mark.film && !pen.dashes && time < Infinity) {
        const r = 4 + (pen.width ?? 0) / 2;
        parts.push(svg("circle", { class: "fomlab-head", cx, cy, r, style: solid.style }));
      }
      return parts;
    }
    case "bubbles":
      return points
        .filter((i) => at(x[i], y[i]) && mark.size[i] > 0)
        .map((i) => ({ cx: x[i] * width, cy: (1 - y[i]) * height, r: mark.size[i] / 2 }))
        .map((disc) => svg("circle", { ...disc, ...solid }));
    case "band": {
      const known = points.filter((i) => at(x[i], y[i] + mark.low[i]));
      const upper = known.map((i) => at(x[i], y[i]));
      const lower = known.map((i) => at(x[i], mark.low[i])).reverse();
      return [svg("polygon", { points: [...upper, ...lower].join(" "), ...solid })];
    }
    case "box": {
      const right = front(x);
      const corners = [at(x[0], y[0]), at(right, y[0]), at(right, y[1]), at(x[0], y[1])];
      return end ? [svg("polygon", { points: corners.join(" "), ...solid })] : [];
    }
    case "image": {
      const place = { x: x[0] * width, y: (1 - y[0]) * height };
      const size = { width: (x[1] - x[0]) * width, height: (y[0] - y[1]) * height };
      const picture = mark.pictures[mark.time ? Math.max(end - 1, 0) : 0];
      picture.classList.toggle("fomlab-coarse", picture.naturalWidth < size.width / 3);
      return [svg("foreignObject", { ...place, ...size }, picture)];
    }
    case "text": {
      const place = { x: x[0] * width, y: (1 - y[0]) * height, "text-anchor": ANCHORS[mark.align] };
      return end && at(x[0], y[0]) ? [svg("text", { ...place, ...solid }, mark.words)] : [];
    }
  }
}

/**
 * Draw a panel's marks up to a time. The curve named `chosen` comes to the front.
 * @param {View} view
 * @param {number} time
 * @param {boolean} log
 * @param {string} chosen
 */
export function drawMarks({ panel, box, marks, texts, element }, time, log, chosen) {
  const color = panel.legend.find(([label]) => label === chosen)?.[1].color;
  const [back, front, words] = [svg("g"), svg("g"), svg("g")];
  for (const mark of panel.marks) {
    const ours = mark.label ? mark.label === chosen : mark.pen.color === color;
    const layer = mark.shape === "text" ? words : ours ? front : back;
    for (const part of drawMark(mark, box, time, log)) layer.append(part);
  }
  back.classList.toggle("fomlab-behind", Boolean(color));
  marks.replaceChildren(back, front);
  texts.replaceChildren(words);
  for (const entry of element.querySelectorAll("[data-label]")) {
    entry.classList.toggle("fomlab-behind", !!color && entry.getAttribute("data-label") !== chosen);
  }
}
