import numpy as np
from matplotlib.colors import to_rgb

import fomlab as fl
from fomlab.display.marks import cells


def luminance(color):
    """As the Web Content Accessibility Guidelines define it."""
    rgb = np.array(to_rgb(color))
    linear = np.where(rgb <= 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)
    return linear @ [0.2126, 0.7152, 0.0722]


def row_of_cells(values):
    names = [str(value) for value in values]
    panel = fl.Panel().heatmap([values], names, ["gap"], limits=(1e-6, 1))
    return list(cells(panel.marks[0]))


def test_every_cell_of_a_heatmap_can_be_read_against_its_shade():
    for _, _, shade, _, ink in row_of_cells([*np.logspace(-7, 1, 50), np.inf, np.nan]):
        dark, light = sorted([luminance(shade), luminance(ink)])
        assert (light + 0.05) / (dark + 0.05) >= 3  # the least that those guidelines accept


def test_larger_values_are_darker_and_each_cell_states_its_own():
    row = row_of_cells([2e-6, 3e-4, 0.05, np.inf])
    assert [words for _, _, _, words, _ in row] == ["2e-6", "3e-4", "5e-2", "∞"]
    assert np.all(np.diff([luminance(shade) for _, _, shade, _, _ in row]) < 0)
