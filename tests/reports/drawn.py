"""Small random problems. The seeds 0, 1, 2, … take the kinds of entries and shapes in turn."""

import numpy as np

import fomlab as fl

KINDS = ["whole", "fractional", "tied", "zero", "tiny", "huge", "real", "mixed", "offset"]
# Their number shares no factor with that of the kinds, so 36 seeds make every pair.
SHAPES = ["several", "one row", "several", "one column"]
EVERY_PAIR = range(len(KINDS) * len(SHAPES))
DOMAINS = [fl.Space, fl.Box, fl.Ball, fl.Simplex, fl.EntropicSimplex]


def shape(rng, seed):
    rows, columns = rng.integers(2, 5, size=2)
    match SHAPES[seed % len(SHAPES)]:
        case "one row":
            return 1, rng.integers(1, 4)
        case "one column":
            return rng.integers(1, 4), 1
    return rows, columns


def entries(rng, seed, size):
    whole = rng.integers(-9, 10, size).astype(float)
    match KINDS[seed % len(KINDS)]:
        case "whole":
            return whole
        case "fractional":
            return whole / rng.choice([2, 3, 7, 10, 100], size)
        case "tied":
            return rng.choice([1.0, 1.0, 2.0], size)
        case "zero":
            return np.where(rng.random(size) < rng.choice([0.6, 1]), 0.0, whole)
        case "tiny":
            return whole * rng.choice([1e-6, 1e-13, 1e-40, 1e-290])
        case "huge":
            return whole * rng.choice([1e6, 1e13, 1e40, 1e290])
        case "real":
            return rng.normal(size=size)
        case "mixed":
            return whole * 10.0 ** rng.integers(-9, 10, size)
        case "offset":
            return whole + rng.choice([1e3, -1e7, 1e15])


def game(seed):
    rng = np.random.default_rng(seed)
    return fl.MatrixGame(entries(rng, seed, shape(rng, seed)))


def tree_root(seed):
    """A deal that only the first player sees, and then a move for each. Some parts may lack."""
    rng = np.random.default_rng(seed)
    rows, columns = np.minimum(shape(rng, seed), 3)
    chances = [[1.0], [0.5, 0.5], [1 / 3, 2 / 3], [0.0, 1.0]][rng.integers(4)]
    payoffs = entries(rng, seed, (len(chances), rows, columns)).tolist()

    def reply(leaves):
        if columns == 1:
            return leaves[0]
        return fl.Move(1, "blind", {f"c{j}": leaf for j, leaf in enumerate(leaves)})

    def opening(card):
        if rows == 1:
            return reply(payoffs[card][0])
        replies = {f"r{i}": reply(leaves) for i, leaves in enumerate(payoffs[card])}
        return fl.Move(0, f"card {card}", replies)

    if len(chances) == 1:
        return opening(0)
    return fl.Chance([(chance, opening(card)) for card, chance in enumerate(chances)])


def tree(seed):
    return fl.GameTree(tree_root(seed))


def market(seed):
    rng = np.random.default_rng(seed)
    buyers, goods = shape(rng, seed)
    values = np.abs(entries(rng, seed, (buyers, goods)))
    budgets = _amounts(rng, buyers)
    if buyers > 1 and rng.random() < 0.2:
        budgets[-1] = 0
    for row in values:
        if not row.any():  # a buyer with money must want something
            row[rng.integers(goods)] = 1
    return fl.FisherMarket(values, budgets, _amounts(rng, goods))


def _amounts(rng, size):
    """Budgets or supplies: equal, whole, fractional, in an odd unit, or very unequal."""
    whole = rng.integers(1, 10, size).astype(float)
    unit = rng.choice([1e-20, 1e-6, 1e6, 1e20])
    unequal = whole * 10.0 ** rng.integers(-3, 4, size)
    kinds = [np.ones(size), whole, whole / 12, whole * unit, unequal]
    return kinds[rng.integers(len(kinds))]


def pixels(seed):
    rng = np.random.default_rng(seed)
    size = shape(rng, seed)
    if rng.random() < 0.3:
        size = (*size, 3)
    values = np.abs(entries(rng, seed, size))
    return values / max(1, values.max())


def image(seed):
    fidelity = np.random.default_rng(seed).choice([1e-3, 0.5, 1.5, 1e3])
    return fl.Denoising(pixels(seed), fidelity)


def objective(seed):
    """A quadratic bowl with a known minimizer, in one to four dimensions, on some domain."""
    rng = np.random.default_rng(seed)
    n = int(shape(rng, seed)[0])
    domain = DOMAINS[seed % len(DOMAINS)](n)
    curvatures = np.abs(entries(rng, seed, n))
    # Beyond this range, the square of a gradient would not be a float.
    curvatures = np.where(curvatures > 0, curvatures.clip(1e-100, 1e100), 0)
    best = domain.project(rng.normal(size=n))
    minimum = rng.choice([0, 1 / 3, -7]) * curvatures.max()
    return fl.Objective(
        lambda x: minimum + curvatures @ (x - best) ** 2 / 2,
        lambda x: curvatures * (x - best),
        domain.center,
        domain=domain,
        smoothness=curvatures.max() or 1,
        minimizer=best,
    )


def trace(seed):
    """A run or a flow on an objective, or a run on any kind of saddle problem."""
    rng = np.random.default_rng(seed)
    steps = rng.choice([1, 2, 30])
    q = [(), 1, (0, 2)][rng.integers(3)]
    match rng.choice(["objective", "objective", "long step", "flow", "game", "game", "other"]):
        case "objective":
            method = rng.choice([fl.agd, fl.axgd])(objective(seed))
        case "long step":
            bowl = fl.quadratic()
            method = fl.gd(bowl, rng.choice([2.5, 1e3, 1e200]) / bowl.smoothness)
        case "flow":
            bowl = objective(seed)
            return fl.follow(fl.gradient_flow(bowl), 1 / bowl.smoothness, samples=steps)
        case "game":
            method = rng.choice([fl.pda, fl.mirror_prox, fl.cfr_plus])(game(seed))
        case "other":
            method = fl.pda(rng.choice([tree, market, image])(seed))
    return fl.run(method, steps, q=q, path=True)


def match(seed):
    rng = np.random.default_rng(seed)
    learners = [fl.omd, fl.romd, fl.lets_be_honest, fl.multiplicative_weights]
    row = rng.choice(learners)()
    column = rng.choice([*learners, fl.fixed, fl.random_player, fl.greedy])()
    return fl.play(game(seed), row, column, rng.choice([1, 2, 40]), path=True)
