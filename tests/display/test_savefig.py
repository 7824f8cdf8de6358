"""Saving a panel, a still and a live figure."""

import pytest

import fomlab as fl

OPENINGS = {"png": b"\x89PNG", "PDF": b"%PDF", "svg": b"<?xml"}


def live():
    @fl.explore(k=[1, 2, 3], start=fl.point("start", fl.Box(2)))
    def figure(k=1, start=(0, 0)):
        return fl.Panel(f"k is {k} from {start}").line([0, 1], [0, k], "a $ sign")

    return figure


@pytest.mark.parametrize("ending", OPENINGS)
@pytest.mark.parametrize("make", [lambda: live()()[0], lambda: fl.show(*live()()), live])
def test_the_ending_gives_the_format(make, ending, tmp_path):
    make().savefig(path := tmp_path / f"my picture.{ending}")
    assert path.read_bytes().startswith(OPENINGS[ending])


def test_a_live_figure_saves_its_present_settings(tmp_path):
    figure = live()
    figure.board.go(figure.stops({"k": 3, "start": (0.5, 1)}))
    figure.savefig(str(path := tmp_path / "now.svg"))
    assert "k is 3 from (0.5, 1.0)" in path.read_text(encoding="utf-8")


@pytest.mark.parametrize("name", ["notes.txt", "picture", "photo.jpg"])
def test_another_ending_is_refused_and_the_file_is_left_alone(name, tmp_path):
    (path := tmp_path / name).write_text("mine")
    with pytest.raises(ValueError, match=rf"should end in \.png, \.pdf or \.svg.*{name}"):
        fl.Panel().savefig(path)
    assert path.read_text() == "mine"
