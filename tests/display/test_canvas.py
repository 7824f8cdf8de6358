import matplotlib.pyplot as plt
import numpy as np
import pytest

import fomlab as fl


def test_plots_share_axes_and_draw_the_gap_under_a_dashed_bound():
    ax = plt.subplots()[1]
    slow, fast = (fl.run(m(fl.cycle()), n) for m, n in ((fl.axgd, 1000), (fl.gd, 10)))
    assert slow.plot(ax) is fast.plot(ax) is ax
    assert np.array_equal(ax.lines[0].get_ydata(), slow.last.gap) and ax.lines[1].is_dashed()
    assert ax.get_xlim()[1] >= 1000 and ax.get_ylim()[0] <= slow.last.gap.min()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("x", "y"), [([0, 0.5, 80], [1e3, 1, 1e-9]), ([80, 0.5, -3], [1e-9, 1e3, -1])]
)
def test_a_plot_on_linear_axes_keeps_their_positive_data_in_view(x, y):
    ax = plt.subplots()[1]
    ax.plot(x, y)
    fl.run(fl.gd(fl.quadratic()), 50).plot(ax)
    (left, right), (bottom, top) = ax.get_xlim(), ax.get_ylim()
    assert (left, bottom) == (0.5, 1e-9)
    assert right >= 80 and top >= 1e3


@pytest.mark.filterwarnings("error:Attempt to set")
@pytest.mark.filterwarnings("ignore:Data has no positive values")  # true of the user's line
def test_a_plot_on_axes_without_positive_data_takes_its_own_limits():
    trace = fl.run(fl.gd(fl.quadratic()), 50)
    ax = plt.subplots()[1]
    ax.plot([-1, 0], [-2, 0])
    trace.plot(ax)
    alone = trace.plot()
    assert ax.axis() == alone.axis()
