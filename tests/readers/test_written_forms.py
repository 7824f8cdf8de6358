"""The ways in which a file may write a number, or a picture's resolution."""

import pytest
from PIL import Image

import fomlab as fl
from fomlab.cli import main

SIGNS = {"": 1, "+": 1, "-": -1, "\N{MINUS SIGN}": -1, "\N{EN DASH}": -1}
SIZES = {"3": 3, "1.5": 1.5, ".5": 0.5, "3/4": 0.75, "2e-2": 0.02, "1e\N{MINUS SIGN}1": 0.1}
ORIENTATION = 0x0112  # EXIF's tag. Its values 5 to 8 exchange the width and the height


@pytest.mark.parametrize("sign", SIGNS)
@pytest.mark.parametrize("size", SIZES)
def test_every_sign_goes_with_every_form_of_number(sign, size, tmp_path):
    file = tmp_path / "game.csv"
    file.write_text(f",left,right\nup,7,{sign}{size}\ndown,8,9\n", encoding="utf-8")
    assert fl.read_game(file).payoffs[0, 1] == pytest.approx(SIGNS[sign] * SIZES[size])


@pytest.mark.parametrize("orientation", range(1, 9))
def test_a_denoised_picture_prints_at_the_same_size_in_inches(orientation, tmp_path):
    source, target = tmp_path / "in.png", tmp_path / "out.png"
    exif = Image.Exif()
    exif[ORIENTATION] = orientation
    Image.new("L", (30, 20), 128).save(source, dpi=(100, 200), exif=exif)
    main(["denoise", str(source), str(target)])
    with Image.open(target) as result:
        across, down = result.info["dpi"]
        inches = result.width / across, result.height / down
    upright = (0.1, 0.3) if orientation >= 5 else (0.3, 0.1)
    assert inches == pytest.approx(upright, rel=1e-3)
