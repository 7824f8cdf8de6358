// What lies under the pointer, and the handle of a point that can be dragged.
import { html, placeOf, reached, showing, valueAt } from "./draw.js";

const REACH = 24; // pixels
/** @type {Record<string, [number, number]>} */
export const ARROWS = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

/** The index of the least of some numbers, or −1 if none is finite. @param {number[]} values */
export const least = (values) =>
  values.reduce((best, value, i) => (value < (values[best] ?? Infinity) ? i : best), -1);

/** @param {number} value */
export const short = (value) =>
  (value && (Math.abs(value) < 1e-3 || Math.abs(value) >= 1e6)
    ? value.toExponential(2)
    : String(Number(value.toPrecision(Math.abs(value) < 1000 ? 3 : 6)))
  ).replaceAll("-", "−");

/** A place in a panel, in pixels from the picture's corner. @type {(view: View, u: number, v: number) => [number, number]} */
export const pixelOf = ({ element, box }, u, v) => [
  element.offsetLeft + box.left + u * box.width,
  element.offsetTop + box.top + (1 - v) * box.height,
];

/** The pointer's place in an element, even on a scaled slide. @type {(element: HTMLElement, event: PointerEvent) => number[]} */
export function pointerIn(element, { clientX, clientY }) {
  const { left, top, width } = element.getBoundingClientRect();
  return [clientX - left, clientY - top].map((pixels) => (pixels * element.offsetWidth) / width);
}

/** The marks that have something to say. @param {View} view */
export const curvesOf = (view) =>
  view.panel.marks.filter(
    ({ shape, label, time }) =>
      shape === "bubbles" || ((shape === "line" || shape === "box") && (label || time)),
  );

/** The points of a curve that are in sight. @type {(mark: Mark, time: number) => number[]} */
export function inSight(mark, time) {
  const [first, end] = showing(mark, time);
  if (mark.shape === "box") return end && mark.x[0] !== mark.x[1] ? [0] : [];
  const all = Array.from({ length: end - first }, (_, i) => first + i);
  return all.filter((i) => Math.abs(mark.x[i] - 0.5) < 0.501 && Math.abs(mark.y[i] - 0.5) < 0.501);
}

/**
 * The nearest point of the nearest curve, if a curve is within reach.
 * @param {View} view
 * @param {number[]} pointer in pixels from the picture's corner
 * @param {number} time
 * @returns {Spot | undefined}
 */
export function spotNear(view, pointer, time) {
  const [left, bottom] = pixelOf(view, 0, 0);
  /** @type {(mark: Mark, i: number) => number[]} */
  const offset = (mark, i) => [
    left + mark.x[i] * view.box.width - pointer[0],
    bottom - mark.y[i] * view.box.height - pointer[1],
  ];
  let spot;
  let nearest = REACH;
  for (const mark of curvesOf(view)) {
    const end = showing(mark, time)[1];
    for (const i of inSight(mark, time)) {
      const [x, y] = offset(mark, i);
      let distance = Math.hypot(x, y);
      if (mark.shape === "box") {
        const [u, v] = offset(mark, 1);
        distance = x * u <= 0 && y * v <= 0 ? 0 : Infinity;
      }
      // A point stands for the nearer half of the line to each of its neighbors.
      for (const j of mark.shape === "line" && mark.pen.width ? [i - 1, i + 1] : []) {
        const [u, v] = offset(mark, j < end ? j : i);
        const along = (x * (x - u) + y * (y - v)) / ((x - u) ** 2 + (y - v) ** 2);
        if (along > 0 && along <= 0.5) {
          distance = Math.min(distance, Math.hypot(x + along * (u - x), y + along * (v - y)));
        }
      }
      distance += (mark.pen.width ?? 0) / 2; // steps lie on their flow, and should win
      if (distance < nearest) [spot, nearest] = [{ view, mark, i }, distance];
    }
  }
  return spot;
}

/** A spot's curve, step and values, in lines. @type {(spot: Spot, time: number) => string} */
export function wordsFor({ view: { panel }, mark, i }, time) {
  /** @type {(axis: Axis, place: number) => number} */
  const value = (axis, place) => {
    const found = valueAt(axis, place);
    const noise = (axis.grain ?? 1e-7) * Math.abs(axis.limits[1] - axis.limits[0]);
    const unit = 10 ** Math.ceil(Math.log10(noise));
    return axis.log ? found : Math.round(found / unit) * unit + 0;
  };
  const [x, y] = [value(panel.x, mark.x[i]), value(panel.y, mark.y[i])];
  if (mark.shape === "box") {
    const right = value(panel.x, mark.x[1]);
    const size = panel.bare ? short(right - x) : `${short(x)} to ${short(right)}`;
    return `${mark.label}\n${size}`.trim();
  }
  const moment = mark.film ? Math.max(reached(mark, time) - 1, 0) : i;
  /** @type {[string, number | undefined][]} */
  const facts = [
    ["step k", mark.step?.[moment]],
    ["time t", mark.time?.[moment]],
    [panel.x.label || "x", panel.bare ? undefined : x],
    [panel.y.label || "value", panel.bare ? undefined : y],
    ["gap", mark.gap?.[i]],
  ];
  const known = new Map(facts.filter(([, value]) => Number.isFinite(value)));
  if (known.has("round t")) for (const same of ["step k", "time t"]) known.delete(same);
  const lines = [...known].map(([name, value]) => `${name} = ${short(Number(value))}`);
  return [mark.label, ...lines].join("\n").trim();
}

/**
 * A ring that snaps to a control's places, under the pointer or the arrow keys.
 * @param {Control} control
 * @param {(stop: number) => void} move
 */
export function handle(control, move) {
  const caption = html("span");
  const element = html("button", { class: "fomlab-handle", type: "button" }, caption);
  /** @type {number[][]} */
  let pixels = [];
  let here = 0;
  element.onpointerdown = (event) => {
    element.setPointerCapture(event.pointerId);
    event.stopPropagation();
  };
  element.onpointermove = (event) => {
    if (!element.hasPointerCapture(event.pointerId) || !element.offsetParent) return;
    const [u, v] = pointerIn(/** @type {HTMLElement} */ (element.offsetParent), event);
    const nearest = least(pixels.map(([x, y]) => Math.hypot(x - u, y - v)));
    if (nearest >= 0) move(nearest);
  };
  element.onkeydown = (event) => {
    if (!ARROWS[event.key]) return;
    event.preventDefault();
    const [dx, dy] = ARROWS[event.key];
    const costs = pixels.map(([x, y]) => {
      const [u, v] = [x - pixels[here][0], y - pixels[here][1]];
      const [along, aside] = [u * dx + v * dy, Math.abs(u * dy - v * dx)];
      return along > 0.5 && aside < 2 * along ? along + 3 * aside : Infinity;
    });
    if (least(costs) >= 0) move(least(costs));
  };
  return {
    element,
    /** @type {(view: View | undefined, stop: number) => void} */
    put(view, stop) {
      element.hidden = !view || view.element.hidden;
      if (!view || element.hidden) return;
      const { x, y } = view.panel;
      const [left, bottom] = pixelOf(view, 0, 0);
      /** @param {number} place */
      const within = (place) => Math.min(Math.max(place, 0), 1);
      pixels = control.places.map(([u, v]) => [
        left + within(placeOf(x, u)) * view.box.width,
        bottom - within(placeOf(y, v)) * view.box.height,
      ]);
      here = stop;
      element.style.translate = `${pixels[here][0]}px ${pixels[here][1]}px`;
      caption.textContent = `${control.label} ${control.options[stop].replaceAll("-", "−")}`;
      element.ariaLabel = `${caption.textContent}. Drag it, or use the arrow keys.`;
    },
  };
}
