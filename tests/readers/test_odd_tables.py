"""Small odd tables are read, or refused in words. None ends in a traceback."""

import numpy as np
import pytest

import fomlab as fl

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
CELLS = ["", "0", "1", "2", "-3", "3,7", "²", "a", "A", "b", "Total", "budget", "supply", "-"]


@pytest.fixture
def save(tmp_path):
    def write(text):
        (tmp_path / "table.csv").write_text(text, "utf-8")
        return tmp_path / "table.csv"

    return write


def test_a_lone_column_is_no_total(save):
    assert fl.read_game(save(",Total\na,1")).payoffs.tolist() == [[1]]


def test_a_buyer_who_is_spelled_two_ways_has_one_budget(save):
    market = fl.read_market(save("who,what,bid,budget\nA,Tea,1,5\na,Jam,2,5\nB,Tea,3,1"))
    assert market.buyers == ["A", "B"] and market.budgets.tolist() == [5, 1]


def test_pairs_under_an_empty_row_are_asked_about(save):
    with pytest.raises(ValueError, match='"3,7" may be a pair of payoffs'):
        fl.read_game(save(";a;b\nx;;\ny;3,7;2,8"))


@pytest.mark.parametrize("read", [fl.read_game, fl.read_market])
def test_random_small_tables_are_read_or_refused_in_our_own_words(read, save):
    rng = np.random.default_rng(0)
    for _ in range(1500):
        kinds = rng.choice(CELLS, rng.integers(2, 6), replace=False)
        cells = rng.choice(kinds, rng.integers(1, 6, 2))
        text = "\n".join(";".join(row) for row in cells)
        try:
            assert repr(read(save(text))).startswith("table.csv: ")
        except ValueError as error:
            assert str(error).startswith("table.csv") and str(error).endswith((".", "?")), text


def test_a_blank_label_is_numbered_from_1_in_the_names_and_in_the_account(tmp_path):
    file = tmp_path / "blanks.csv"
    file.write_text(",tea,,oil\nAda,4,0,1.5\nBo,4,4,0\n,1,2,2\n")
    market = fl.read_market(file)
    assert market.buyers == ["Ada", "Bo", "buyer 3"]
    assert market.goods == ["tea", "good 2", "oil"]
    assert "buyers Ada, Bo, buyer 3; goods tea, good 2, oil" in repr(market)
    game = fl.read_game(file)
    assert game.rows == ["Ada", "Bo", "row 3"]
    assert "rows Ada, Bo, row 3; columns tea, column 2, oil" in repr(game)
