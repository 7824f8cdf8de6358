import numpy as np
import pytest

import fomlab as fl


def test_a_list_of_traces_is_drawn_as_its_mean_even_if_one_diverges():
    runs = [fl.run(fl.gd(fl.quadratic(), step), 500) for step in (0.1, 0.2, 2.1)]
    mean = fl.gaps(runs[:2]).marks[1].y
    assert np.allclose(mean, (runs[0].last.gap + runs[1].last.gap) / 2)
    assert "diverged" in repr(fl.gaps(runs))


def curves(panel):
    """The labeled curves of a panel, bounds aside."""
    return {mark.label: mark.y for mark in panel.marks if mark.label not in ("", "bound")}


def bands(panel):
    return [mark for mark in panel.marks if mark.shape == "band"]


def seeded(method, seeds=3):
    return [fl.run(method(fl.cycle(8).with_noise(0.01, seed)), 30) for seed in range(seeds)]


@pytest.mark.parametrize("draw", [fl.gaps, fl.paths])
def test_a_list_of_different_methods_is_drawn_as_if_each_were_passed_alone(draw):
    runs = [fl.run(method(fl.quadratic()), 20, path=True) for method in (fl.gd, fl.agd)]
    runs.append(fl.follow(fl.gd(fl.quadratic()), 5))
    together, apart = curves(draw(runs)), curves(draw(*runs))
    assert list(together) == ["gd", "agd", "flow"]
    for name in together:
        np.testing.assert_array_equal(together[name], apart[name])
    assert list(curves(draw({"bowl": runs}))) == ["bowl, gd", "bowl, agd", "bowl, flow"]


def test_each_method_in_a_list_gets_the_mean_of_its_own_seeds():
    runs = {"gd": seeded(fl.gd), "axgd": seeded(fl.axgd)}
    panel = fl.gaps([trace for pair in zip(*runs.values(), strict=True) for trace in pair])
    assert len(bands(panel)) == 2 and not panel.notes
    for name, traces in runs.items():
        assert np.allclose(curves(panel)[name], np.mean([t.last.gap for t in traces], axis=0))


def test_different_problems_and_exponents_are_drawn_apart():
    problems = fl.quadratic(), fl.cycle(8)
    panel = fl.gaps([fl.run(fl.gd(problem), 20) for problem in problems])
    assert list(curves(panel)) == [f"gd on {problem.name}" for problem in problems]
    runs = [fl.run(fl.pda(fl.small_game("lopsided")), 20, q=q) for q in (0, 2)]
    drawn = curves(fl.gaps(runs, last=False))
    assert list(drawn) == ["pda, q = 0", "pda (2), q = 2"]
    assert np.array_equal(drawn["pda (2), q = 2"], runs[1].average[2].gap)


def test_two_flows_in_a_list_keep_their_names():
    flows = [fl.follow(method(fl.quadratic()), 5) for method in (fl.gd, fl.agd)]
    assert list(curves(fl.gaps(flows))) == [flow.name for flow in flows]


def test_a_mean_over_more_than_seeds_says_so():
    steps = [fl.run(fl.gd(fl.quadratic(), step), 20) for step in (0.1, 0.2)]
    assert "gd is the mean of 2 runs with different step sizes" in repr(fl.gaps(steps))
    assert list(curves(fl.gaps(steps, x="time"))) == ["gd", "gd (2)"]
    games = [fl.run(fl.pda(fl.random_game(3, 3, seed=seed)), 20) for seed in range(3)]
    assert "pda is the mean of 3 runs on different problems" in repr(fl.gaps(games))


def test_a_list_of_matches_is_split_by_its_players():
    game = fl.small_game("lopsided")
    noisy = [fl.play(game.with_noise(0.1, seed), fl.omd(), fl.omd(), 30) for seed in range(3)]
    other = fl.play(game, fl.omd(), fl.romd(), 30)
    for draw in fl.gaps, fl.regrets:
        panel = draw([*noisy, other])
        assert list(curves(panel)) == [noisy[0].name, other.name] and len(bands(panel)) == 1
    drawn = curves(fl.regrets({"noisy": noisy}, [other]))
    assert np.allclose(drawn["noisy"], np.mean([match.regret for match in noisy], axis=0))
    assert np.array_equal(drawn[other.name], other.regret)
    with pytest.raises(TypeError, match=r"should come from fl\.play"):
        fl.regrets(seeded(fl.gd))


@pytest.mark.parametrize("draw", [fl.gaps, fl.paths])
def test_a_run_that_ends_early_is_noted_wherever_it_stands_in_its_list(draw):
    runs = [fl.run(fl.gd(fl.quadratic(), step), 500, path=True) for step in (0.1, 2.5)]
    assert f"gd diverged at step {runs[1].diverged_at}" in repr(draw(runs))


@pytest.mark.parametrize(
    "problem", [fl.holder_bowl(1), fl.cycle(3, True), fl.cycle(9), fl.quadratic(n=1)], ids=repr
)
def test_paths_draw_in_any_dimension(problem):
    assert fl.paths(fl.run(fl.gd(problem), 5, path=True))._repr_png_()[0].startswith(b"\x89PNG")
