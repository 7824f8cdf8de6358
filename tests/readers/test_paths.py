"""Paths as a person types them."""

import pytest

import fomlab as fl


@pytest.mark.parametrize("read", [fl.read_game, fl.read_market, fl.read_image])
def test_the_home_of_an_unknown_user_is_a_missing_file(read):
    with pytest.raises(FileNotFoundError, match="~nosuchuser"):
        read("~nosuchuser/file.csv")
