// The line to the kernel. It keeps one request in flight, and notices when no answer comes.

const PATIENCE = 3; // seconds to wait for an answer, beyond what the figure itself needs

/** @typedef {{now: number[] | null, ahead: number[][], seen: number | null}} Question */

/**
 * A kernel without subshells reads its messages in turn, so a drag would pile them up.
 * @param {(request: Question) => void} send
 * @param {() => void} askAgain called when the line is free, if it was wanted meanwhile
 * @param {() => void} changed called when the kernel falls silent, or speaks again
 */
export function kernelLine(send, askAgain, changed) {
  let timer = 0; // it runs while a request is in flight
  let misses = 0; // requests in a row that got no answer in time
  let isWanted = false;
  let isWorkingAhead = false;

  function free() {
    clearTimeout(timer);
    timer = 0;
    changed();
    if (!isWanted) return;
    isWanted = false;
    askAgain();
  }

  return {
    isSilent: () => misses > 0,
    /** Whether a request is in flight. If so, `askAgain` will be called. */
    isBusy() {
      isWanted ||= timer !== 0;
      return timer !== 0;
    },
    /**
     * Send a request, unless it would change nothing.
     * @param {Question} request
     * @param {number} seconds how long the figure takes for a state
     * @param {boolean} always whether to send even an empty one, to hear from the kernel
     */
    ask(request, seconds, always) {
      if (!(always || request.now || request.ahead.length || isWorkingAhead)) return;
      isWorkingAhead = request.ahead.length > 0;
      // In case the answer is lost we ask again, but ever more seldom: a cell may run for hours.
      const patience = (PATIENCE + 2 * seconds) * 2 ** misses;
      clearTimeout(timer);
      timer = window.setTimeout(() => {
        misses += 1;
        isWanted ||= request.now !== null;
        free();
      }, 1000 * patience);
      try {
        send(request);
      } catch {
        // A closed connection throws. That is silence too.
      }
    },
    answered() {
      misses = 0;
      free();
    },
    close: () => clearTimeout(timer),
  };
}
