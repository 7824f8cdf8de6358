// A state on the page: its panels, their player and tooltip, and what the function printed.
// Nothing here knows where states come from.
import { download } from "./download.js";
import { drawMarks, html } from "./draw.js";
import { fitter } from "./fitting.js";
import { player } from "./playing.js";
import {
  ARROWS,
  curvesOf,
  handle,
  inSight,
  pixelOf,
  pointerIn,
  spotNear,
  wordsFor,
} from "./pointing.js";

const KEYS = "Up and down choose a curve, and left and right walk along it.";

/**
 * @param {HTMLElement} root
 * @param {Control[]} controls
 * @param {(control: number, stop: number) => void} move
 * @param {() => number} room the height of the screen that the whole figure may take, in pixels
 */
export function picture(root, controls, move, room) {
  const panels = html("div", { role: "img", tabindex: 0, "aria-description": KEYS });
  const tip = html("div", { class: "fomlab-tip", role: "status" });
  const ring = html("div", { class: "fomlab-ring", hidden: "" });
  const [printed, error] = [html("pre"), html("pre", { class: "fomlab-error" })];
  const clock = player(paint);
  const handles = controls.map((c, i) => (c.places.length ? handle(c, (s) => move(i, s)) : null));
  const stage = html("div", { class: "fomlab-stage" }, panels, ring, tip);
  stage.append(...handles.flatMap((each) => each?.element ?? []));
  root.classList.add("fomlab-picture");
  const fit = fitter(panels, controls.find((c) => c.places.length)?.panel ?? 0, layOut);
  const alert = html("div", { class: "fomlab-alert", role: "alert" });
  const save = html("button", { type: "button", class: "fomlab-download" }, "Download");
  save.title = "Download this picture, as a PNG file";
  save.onclick = () => state && download(state).finally(paint); // it borrows the images
  const bar = html("div", { class: "fomlab-bar" }, clock.element, save);
  stage.append(alert);
  root.append(fit.tabs, stage, bar, printed, error);

  /** @type {State | undefined} */
  let state;
  /** @type {View[]} */
  let views = [];
  /** @type {number[]} */
  let stops = [];
  /** @type {Spot | undefined} */
  let spot;
  let chosen = "";
  let width = 0;

  const inView = () => views.filter((view) => !view.element.hidden);

  function paint() {
    for (const view of inView()) drawMarks(view, clock.time(), !!state?.clock?.log, chosen);
  }

  function layOut() {
    if (!state?.panels || !width) return;
    const top = () => (root.closest(".fomlab-figure") ?? root).getBoundingClientRect().top;
    views = fit.arrange(state, width, () => bar.getBoundingClientRect().bottom - top() - room());
    point(undefined);
    paint();
    putHandles();
  }

  function putHandles() {
    for (const [i, each] of handles.entries()) each?.put(views[controls[i].panel], stops[i]);
  }

  /** @param {Spot | undefined} at */
  function point(at, label = "") {
    spot = at;
    tip.textContent = at ? wordsFor(at, clock.time()) : "";
    ring.hidden = !at;
    if (at) {
      const { x, y } = at.mark;
      const box = at.mark.shape === "box";
      const [u, v] = box ? [(x[0] + x[1]) / 2, (y[0] + y[1]) / 2] : [x[at.i], y[at.i]];
      const [left, top] = pixelOf(at.view, u, v);
      ring.style.translate = `${left}px ${top}px`;
      const side = left > width / 2 ? `calc(${left - 12}px - 100%)` : `${left + 12}px`;
      tip.style.translate = `${side} ${top + 12}px`;
    }
    if (label !== chosen) {
      chosen = label;
      paint();
    }
  }

  panels.onpointermove = panels.onpointerdown = (event) => {
    const target = /** @type {Element} */ (event.target);
    const view = views.find((each) => each.element.contains(target));
    const label = target.closest("[data-label]")?.getAttribute("data-label") ?? "";
    const pointer = pointerIn(stage, event);
    point(view && !label ? spotNear(view, pointer, clock.time()) : undefined, label);
  };
  panels.onpointerleave = panels.onblur = () => point(undefined);
  panels.onkeydown = (event) => {
    if (event.key === "Escape") point(undefined);
    if (!ARROWS[event.key]) return;
    event.preventDefault();
    const [along, down] = ARROWS[event.key];
    const curves = inView()
      .flatMap((view) => curvesOf(view).map((mark) => ({ view, mark })))
      .filter(({ mark }) => inSight(mark, clock.time()).length);
    const now = curves.findIndex(({ mark }) => mark === spot?.mark);
    const curve = curves.at(now < 0 ? 0 : (now + down) % curves.length);
    if (!curve) return;
    const points = inSight(curve.mark, clock.time());
    const i = spot && !down ? (points[points.indexOf(spot.i) + along] ?? spot.i) : points[0];
    point({ ...curve, i }, curve.mark.label);
  };

  const sizes = new ResizeObserver(([{ contentRect }]) => {
    if (!contentRect.width || contentRect.width === width) return;
    width = contentRect.width;
    refit();
  });
  function refit() {
    fit.forget();
    requestAnimationFrame(layOut);
  }
  window.addEventListener("resize", refit);
  sizes.observe(root);

  return {
    /** Show a state. One with an error leaves the last picture up, faded. @param {State} next */
    show(next) {
      [printed.textContent, error.textContent] = [next.printed, next.error];
      panels.classList.toggle("fomlab-behind", !next.panels);
      root.dataset.state = next.key;
      if (!next.panels) return;
      fit.turnToChange(state, next);
      state = next;
      panels.ariaLabel = next.description;
      clock.wind(next.clock);
      layOut();
    },
    /** Say where the controls are, which may be ahead of the state. @param {number[]} at */
    aim(at) {
      stops = at;
      panels.ariaBusy = String(root.dataset.state !== at.join());
      putHandles();
    },
    /** Write some words over the picture, or with "" take them away. @param {string} words */
    alert(words) {
      if (alert.textContent !== words) alert.textContent = words;
    },
    close() {
      window.removeEventListener("resize", refit);
      clock.pause();
      sizes.disconnect();
    },
  };
}
