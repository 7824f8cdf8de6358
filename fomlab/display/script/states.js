// States: reading them, keeping them, and guessing which will be wanted next.

const MOST_CHARACTERS = 24e6; // in one figure's cache
const NEAR_PLACES = 20; // of a point, which has too many to fetch them all

/** A state from its JSON, once its pictures are ready to draw. @type {(text: string) => Promise<State>} */
export async function decode(text) {
  /** @type {Promise<void>[]} */
  const loading = [];
  const state = JSON.parse(text, (_, value) => {
    if (typeof value?.floats === "string") {
      const letters = atob(value.floats);
      const bytes = new Uint8Array(letters.length);
      for (let i = 0; i < bytes.length; i++) bytes[i] = letters.charCodeAt(i);
      return new Float32Array(bytes.buffer);
    }
    if (typeof value?.png !== "string") return value;
    const image = Object.assign(new Image(), {
      alt: "",
      src: `data:image/png;base64,${value.png}`,
    });
    loading.push(image.decode());
    return image;
  });
  await Promise.allSettled(loading);
  return state;
}

/** States by key. When it is full, the oldest go. */
export function stateCache() {
  /** @type {Map<string, {state: State, size: number}>} */
  const kept = new Map();
  return {
    clear: () => kept.clear(),
    /** @param {number[]} stops */
    get: (stops) => kept.get(stops.join())?.state,
    /** @type {(state: State, size: number) => void} */
    put(state, size) {
      kept.delete(state.key);
      let total = [...kept.values()].reduce((sum, each) => sum + each.size, size);
      for (const [key, oldest] of kept) {
        if (total <= MOST_CHARACTERS) break;
        total -= oldest.size;
        kept.delete(key);
      }
      kept.set(state.key, { state, size });
    },
    /** How many states of the present sizes fit. */
    room: () => MOST_CHARACTERS / Math.max(1, ...[...kept.values()].map((each) => each.size)),
  };
}

/**
 * The states one move away, the likeliest first: every stop of each slider and row of buttons,
 * and the places next to each point.
 * @param {Control[]} controls
 * @param {number[]} stops where they are
 * @param {number[][]} presets
 * @param {{control: number, way: number}} latest the control in hand, and the way it last went
 */
export function neighbors(controls, stops, presets, latest) {
  const moves = presets.map((to) => ({ to, cost: 3.5 }));
  for (const [c, { options, slides, places }] of controls.entries()) {
    const here = stops[c];
    /** @param {number} i */
    const distance = (i) =>
      places.length
        ? Math.hypot(places[i][0] - places[here][0], places[i][1] - places[here][1])
        : Math.abs(i - here) + (latest.way * (i - here) < 0 ? 0.5 : 0);
    const others = [...options.keys()].filter((i) => i !== here);
    for (const [rank, i] of others.sort((a, b) => distance(a) - distance(b)).entries()) {
      if (places.length && rank === NEAR_PLACES) break;
      const cost = slides ? distance(i) : 1 + rank / (places.length ? 4 : 10);
      const to = stops.map((stop, each) => (each === c ? i : stop));
      moves.push({ to, cost: c === latest.control ? cost : 3 * cost });
    }
  }
  moves.sort((a, b) => a.cost - b.cost);
  return moves.map(({ to }) => to);
}
