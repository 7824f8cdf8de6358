// The line to the kernel. It keeps one request in flight, and notices when no answer comes.
//
// A kernel without subshells reads its messages in turn, so a drag would pile them up. The one
// exception is that a request for the state to show now need not wait for one that only works
// ahead.

const PATIENCE = 3; // seconds to wait for an answer, beyond what the figure itself needs

/** @typedef {{now: number[] | null, ahead: number[][], seen: number | null}} Question */

/**
 * @param {(request: Question & {number: number}) => void} send
 * @param {() => void} askAgain called when the line is free, if it was wanted meanwhile
 * @param {() => void} changed called when the kernel falls silent, or speaks again
 */
export function kernelLine(send, askAgain, changed) {
  /** @type {Question | undefined} */
  let latest;
  let number = Math.floor(Math.random() * 1e9); // of the latest. A figure may have two views
  let timer = 0; // it runs while the latest is in flight
  let misses = 0; // requests in a row that got no answer in time
  let isWanted = false;

  function free() {
    clearTimeout(timer);
    timer = 0;
    if (!isWanted) return;
    isWanted = false;
    askAgain();
  }

  /** In case the answer is lost we ask again, but ever more seldom: a cell may run for hours. */
  function giveUp() {
    misses += 1;
    isWanted ||= Boolean(latest?.now);
    changed();
    free();
  }

  return {
    isSilent: () => misses > 0,
    /**
     * Send a request, unless it must wait or would change nothing.
     * @param {Question} request
     * @param {number} seconds how long the figure takes for a state
     * @param {boolean} always whether to send even an empty one, to hear from the kernel
     */
    ask(request, seconds, always) {
      if (timer && (latest?.now || !request.now)) {
        isWanted = true;
        return;
      }
      if (!(always || request.now || request.ahead.length || latest?.ahead.length)) return;
      latest = request;
      number += 1;
      clearTimeout(timer);
      timer = window.setTimeout(giveUp, 1000 * (PATIENCE + 2 * seconds) * 2 ** misses);
      try {
        send({ ...request, number });
      } catch {
        // A closed connection throws. That is silence too.
      }
    },
    /** The kernel has answered the request with this number. @param {number} which */
    answered(which) {
      misses = 0;
      changed();
      if (which === number) free();
    },
    close: () => clearTimeout(timer),
  };
}
