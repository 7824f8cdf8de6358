import pytest

import fomlab as fl


def marks(panel, shape):
    return [mark for mark in panel.marks if mark.shape == shape]


def test_parts_lie_end_to_end_in_proportion():
    panel = fl.shares({"Ann": {"tea": 6, "milk": 2}, "Bo": {"tea": 1, "milk": 1}})
    bars = [(bar.label, bar.y[0], *bar.x) for bar in marks(panel, "bar")]
    assert bars == [
        ("tea", 0, 0, 0.75),
        ("milk", 0, 0.75, 1),
        ("tea", 1, 0, 0.5),
        ("milk", 1, 0.5, 1),
    ]


def test_a_part_with_room_for_its_percentage_shows_it_in_its_middle():
    panel = fl.shares({"Ann": {"tea": 70, "milk": 28, "sugar": 2}})
    places = {text.data: text.x[0] for text in marks(panel, "text") if "%" in text.data}
    assert places == pytest.approx({"70%": 0.35, "28%": 0.84})
