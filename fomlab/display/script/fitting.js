// Lay the panels out so that a reader sees them and the controls at once.
//
// If the figure is too tall for the screen, its plots shrink. If they would become too flat, one
// row of panels shows at a time, under a row of tabs.
import { drawFrame, html, PLOT } from "./draw.js";

// In pixels.
const NARROWEST = 250; // of a panel. Below this, panels stack
const WIDEST = 680; // of a panel that is alone in its row
const FLATTEST = 170; // of plots that are shown one above another
const FLATTEST_ALONE = 120; // if even this is too tall, the reader must scroll
const MARGIN = 8; // to spare, since nobody scrolls to the pixel

/** All that can be seen of a panel, as text. @param {Panel} panel */
const looks = (panel) =>
  JSON.stringify(panel, (_, value) => value?.src ?? (value?.buffer ? value.join() : value));

/**
 * @param {HTMLElement} grid where the panels go
 * @param {number} first the panel to show at first, if not all can be
 * @param {() => void} redraw
 */
export function fitter(grid, first, redraw) {
  const tabs = html("div", { class: "fomlab-tabs", role: "group", "aria-label": "panels" });
  // The layout only ever tightens until `forget`, so that it holds still while a slider moves.
  let tall = PLOT;
  let isPaged = false;
  let across = 1;
  let wanted = first; // a panel of the row on show

  /** @param {number} panel */
  const rowOf = (panel) => Math.floor(panel / across);

  /** @param {Panel[]} panels */
  function labelTabs(panels) {
    const rows = isPaged ? rowOf(panels.length - 1) + 1 : 0;
    while (tabs.children.length > rows) tabs.lastChild?.remove();
    while (tabs.children.length < rows) tabs.append(html("button", { type: "button" }));
    for (const [row, tab] of [...tabs.querySelectorAll("button")].entries()) {
      const names = panels.map(({ title, y }, i) => title || y.label || `Panel ${i + 1}`);
      tab.textContent = names.filter((_, i) => rowOf(i) === row).join(" · ");
      tab.ariaPressed = String(row === rowOf(wanted));
      tab.onclick = () => {
        wanted = row * across;
        redraw();
      };
    }
  }

  /** @type {(panels: Panel[], cell: number) => View[]} */
  function draw(panels, cell) {
    const views = panels.map((panel) => drawFrame(panel, cell, tall));
    for (const [i, view] of views.entries()) {
      view.element.hidden = isPaged && rowOf(i) !== rowOf(wanted);
    }
    labelTabs(panels);
    grid.style.gridTemplateColumns = `repeat(${across}, ${cell}px)`;
    grid.replaceChildren(...views.map((view) => view.element));
    return views;
  }

  return {
    tabs,
    /** Begin again from the full size, as when the window has changed. */
    forget() {
      tall = PLOT;
      isPaged = false;
    },
    /**
     * Draw the state's frames, and return them. Those of other rows than the tab's are hidden.
     * @param {State} state
     * @param {number} width
     * @param {() => number} excess by how much the figure is too tall, as it is now drawn
     */
    arrange({ panels = [], across: most }, width, excess) {
      across = width >= most * NARROWEST ? most : 1;
      wanted = Math.min(wanted, panels.length - 1);
      const isSlide = Boolean(grid.closest(".reveal"));
      const cell = Math.floor(across > 1 || isSlide ? width / across : Math.min(width, WIDEST));
      const rows = rowOf(panels.length - 1) + 1;

      let views = draw(panels, cell);
      const fitting = (/** @type {number} */ shown) =>
        Math.floor(tall - (excess() + MARGIN) / shown);
      if (!isPaged && rows > 1 && fitting(rows) < FLATTEST) {
        isPaged = true;
        tall = PLOT;
        views = draw(panels, cell);
      }
      const flatter = Math.max(fitting(isPaged ? 1 : rows), FLATTEST_ALONE);
      if (flatter >= tall) return views;
      tall = flatter;
      return draw(panels, cell);
    },
    /**
     * If a move changes only panels that are hidden, show the first of those.
     * @type {(before: State | undefined, after: State) => void}
     */
    turnToChange(before, { panels = [] }) {
      if (!isPaged || before?.panels?.length !== panels.length) return;
      const old = before.panels;
      const changed = [...panels.keys()].filter((i) => looks(panels[i]) !== looks(old[i]));
      if (changed.length && !changed.some((i) => rowOf(i) === rowOf(wanted))) wanted = changed[0];
    },
  };
}
