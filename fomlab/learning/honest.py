"""Let's be honest: OMD with friends, ROMD with enemies, and a signal to tell them apart.

Algorithms 4 and 5 of Kangarshahi, Hsieh, Sahin and Cevher.
"""

import math

import numpy as np

from fomlab.inputs import number, positive
from fomlab.learning.optimism import omd, omd_flow, romd
from fomlab.learning.player import Play, Plays, player, pure


@player(
    flow=omd_flow,
    rule=r"""\text{signal if}\quad & \langle x_t, g_t\rangle - \min g_t > bG/t \\
        \text{hear one if}\quad & \langle x_{t-1}, g_t - g_{t-1}\rangle > bG/(t-1) \\
        \text{then}\quad & b^4 - 1 \text{ rounds of ROMD, and } b \leftarrow 2b""",
)
def lets_be_honest(
    n: int, G: float, b: float = 1.0, growth: float = 2.0, power: float = 4
) -> Plays:
    """Play OMD while a round's regret stays under bG/t. If not, signal, retreat, and raise b.

    A retreat is b**power − 1 rounds of ROMD, after which b is multiplied by `growth`. OMD's
    clock t and ROMD's own clock each stand still while the other plays.

    Parameters
    ----------
    b : float, optional
        The first patience, 1 by default. In the limit bG/t, G is the largest payoff in size.
    growth : float, optional
        The factor on b after each retreat. It is above 1, and 2 by default.
    power : float, optional
        The exponent in a retreat's length, 4 by default. Two such players stay in step only if
        all three of their settings are equal.

    Returns
    -------
    Player
        The player, to pass to `play` in either seat.

    Examples
    --------
    It ends up playing OMD with a friend, and ROMD with an enemy.

    >>> game = fl.small_game("lopsided")
    >>> for rival in fl.lets_be_honest(), fl.greedy():
    ...     match = fl.play(game, fl.lets_be_honest(), rival, rounds=1000)
    ...     print(match.row.phase[-1])
    OMD
    ROMD
    """
    b, power = positive("b", b), positive("power", power)
    number("growth", growth, "above 1", lambda v: v > 1)
    friendly, robust = omd().start(n, G), romd().start(n, G)
    x, safe, t, last = next(friendly).strategy, next(robust).strategy, 0, None
    while True:
        loss = yield Play(x, "OMD", b)
        heard = last is not None and last[0] @ (loss - last[1]) > b * G / t
        if not heard:  # a signal is no move of OMD's, so it is left out
            t, last, regret = t + 1, (x, loss), x @ loss - loss.min()
            x = friendly.send(loss).strategy
            if regret <= (1 + 1e-9) * b * G / t:  # speak up, so that rounding hides no signal
                continue
            yield Play(pure(n, loss.argmin()), "signal", b)
        for _ in range(math.ceil(min(np.float64(b) ** power, 1e18)) - 1):
            safe = robust.send((yield Play(safe, "ROMD", b))).strategy
        b, last = growth * b, None
