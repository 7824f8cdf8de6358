// A state as a PNG file: all of its panels, at full size, for the whole run, on white.
// It is drawn here and not by the kernel, so that the site has the same button.
import { drawFrame, drawMarks, html, PLOT } from "./draw.js";

const SHARPNESS = 2; // pixels of the file for each one of the page
const [ROW_WIDTH, LONE_WIDTH] = [880, 680]; // as in canvas.py
// An SVG that is drawn as an image sees no style sheet, so it takes these along.
const STYLES = [
  ...["fill", "stroke", "stroke-width", "stroke-linejoin", "opacity", "image-rendering"],
  ...["font-family", "font-size", "text-anchor", "dominant-baseline", "white-space"],
];

/** @typedef {CanvasRenderingContext2D} Brush */

/** @param {State} state */
export async function download({ panels = [], across }) {
  const cell = across > 1 ? Math.floor(ROW_WIDTH / across) : LONE_WIDTH;
  const views = panels.map((panel) => drawFrame(panel, cell, PLOT));
  const sheet = html("div", { class: "fomlab-picture fomlab-print" });
  sheet.style.gridTemplateColumns = `repeat(${across}, ${cell}px)`;
  sheet.append(...views.map((view) => view.element));
  for (const view of views) drawMarks(view, Infinity, false, "");
  document.body.append(sheet);
  try {
    const canvas = await photograph(sheet);
    const name = panels[0].title.replace(/[^\p{L}\p{N}]+/gu, " ").trim() || "figure";
    html("a", { href: canvas.toDataURL("image/png"), download: `${name}.png` }).click();
  } finally {
    sheet.remove();
  }
}

/** Paint what the browser has laid out, from back to front. @param {HTMLElement} sheet */
async function photograph(sheet) {
  const { left, top, width, height } = sheet.getBoundingClientRect();
  const canvas = html("canvas", { width: SHARPNESS * width, height: SHARPNESS * height });
  const brush = /** @type {Brush} */ (canvas.getContext("2d"));
  brush.scale(SHARPNESS, SHARPNESS);
  brush.translate(-left, -top);
  brush.fillStyle = "white";
  brush.fillRect(left, top, width, height);

  for (const image of sheet.querySelectorAll("img")) {
    brush.imageSmoothingEnabled = !image.matches(".fomlab-coarse");
    brush.drawImage(image, ...boxOf(image));
    image.parentElement?.remove();
  }
  brush.imageSmoothingEnabled = true;
  for (const drawing of sheet.querySelectorAll(":is(div, span) > svg")) {
    brush.drawImage(await asImage(drawing), ...boxOf(drawing));
  }
  for (const note of sheet.querySelectorAll(".fomlab-note")) {
    const { backgroundColor, borderColor } = getComputedStyle(note);
    Object.assign(brush, { fillStyle: backgroundColor, strokeStyle: borderColor });
    brush.fillRect(...boxOf(note));
    brush.strokeRect(...boxOf(note));
  }
  for (const words of sheet.querySelectorAll(".fomlab-note, [data-label]")) write(brush, words);
  return canvas;
}

/** @type {(thing: Element | Range) => [number, number, number, number]} */
function boxOf(thing) {
  const { left, top, width, height } = thing.getBoundingClientRect();
  return [left, top, width, height];
}

/** @param {Element} drawing */
async function asImage(drawing) {
  const copy = /** @type {Element} */ (drawing.cloneNode(true));
  const parts = [drawing, ...drawing.querySelectorAll("*")];
  for (const [i, part] of [copy, ...copy.querySelectorAll("*")].entries()) {
    const style = getComputedStyle(parts[i]);
    const rules = STYLES.map((name) => `${name}: ${style.getPropertyValue(name)}`);
    part.setAttribute("style", rules.join(";"));
  }
  const text = new XMLSerializer().serializeToString(copy);
  const image = html("img", { src: `data:image/svg+xml,${encodeURIComponent(text)}` });
  await image.decode();
  return image;
}

/** Letter by letter, since the browser has wrapped the lines. @type {(brush: Brush, element: Element) => void} */
function write(brush, element) {
  const text = element.lastChild;
  if (!(text instanceof Text)) return;
  const { color, fontSize, fontFamily } = getComputedStyle(element);
  Object.assign(brush, { fillStyle: color, font: `${fontSize} ${fontFamily}` });
  const { fontBoundingBoxAscent } = brush.measureText("");
  const range = new Range();
  for (const { 0: letter, index } of text.data.matchAll(/\S\p{M}*/gu)) {
    range.setStart(text, index);
    range.setEnd(text, index + letter.length);
    const [left, top] = boxOf(range);
    brush.fillText(letter, left, top + fontBoundingBoxAscent);
  }
}
