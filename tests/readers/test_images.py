import struct
import zlib

import numpy as np
import pytest
from numpy.testing import assert_allclose
from PIL import Image

import fomlab as fl

GRAY = np.array([[0, 51, 102], [153, 204, 255]], np.uint8)
RGB = np.dstack([GRAY, 255 - GRAY, GRAY // 3])


@pytest.mark.parametrize(
    ("image", "name", "pixels"),
    [
        (Image.fromarray(GRAY), "a.PNG", GRAY / 255),
        (Image.fromarray(GRAY > 100), "a.png", GRAY > 100),
        (Image.fromarray(GRAY.astype(np.uint16) * 200), "a.png", GRAY * 200.0 / 65535),
        (Image.fromarray(GRAY.astype(">u2") * 200), "a.tif", GRAY * 200.0 / 65535),
        (Image.fromarray(GRAY.astype(np.int32) * 200), "a.pgm", GRAY * 200.0 / 65535),
        (Image.fromarray(np.float32(GRAY / 255)), "a.tif", GRAY / 255),
        (Image.fromarray(RGB).quantize(), "a.gif", RGB / 255),
        (Image.fromarray(RGB).convert("CMYK"), "a.tif", RGB / 255),
        (Image.fromarray(np.dstack([RGB, 0 * GRAY + 51])), "a.png", RGB / 255 * 0.2 + 0.8),
        (Image.fromarray(np.dstack([GRAY, 0 * GRAY + 255])), "a.png", GRAY / 255),
    ],
)
def test_every_mode_comes_out_as_floats_from_0_to_1(tmp_path, image, name, pixels):
    image.save(tmp_path / name)
    assert_allclose(fl.read_image(tmp_path / name), pixels, atol=1e-7)


def test_a_rotated_photo_is_turned_upright(tmp_path):
    exif = Image.Exif()
    exif[0x0112] = 6
    Image.fromarray(GRAY).save(tmp_path / "a.png", exif=exif)
    assert_allclose(fl.read_image(tmp_path / "a.png"), np.rot90(GRAY, -1) / 255)


@pytest.mark.parametrize("side", [8000, 100_000])
def test_a_tiny_file_that_declares_a_huge_picture_is_refused(tmp_path, side):
    Image.fromarray(GRAY).save(path := tmp_path / "a.png")
    data = bytearray(path.read_bytes())
    data[16:24] = struct.pack(">II", side, side)
    data[29:33] = struct.pack(">I", zlib.crc32(data[12:29]))
    path.write_bytes(data)
    with pytest.raises(ValueError, match=r"a.png: .*50 megapixels"):
        fl.read_image(path)


def test_cut_off_and_foreign_files_are_refused(tmp_path):
    Image.effect_noise((50, 50), 99).save(path := tmp_path / "a.png")
    for data, message in (
        (path.read_bytes()[:500], "cut off"),
        (b"1,2", "unknown format"),
        (b"", "empty"),
    ):
        path.write_bytes(data)
        with pytest.raises(ValueError, match=f"a.png: .*{message}"):
            fl.read_image(path)


def test_all_six_outside_images_denoise(cases):
    paths = sorted((cases / "images").glob("*.png"))
    assert len(paths) == 6
    for path in paths:
        clean = fl.read_image(path)
        noisy = fl.salt_and_pepper(clean, 0.15)
        solution = fl.solve(fl.Denoising(noisy))
        assert solution.converged and solution.gap <= 1e-4 * clean.shape[0] * clean.shape[1]
        assert fl.psnr(solution.image, clean) > fl.psnr(noisy, clean) + 12


def test_channels_in_front_and_masks_are_refused():
    with pytest.raises(ValueError, match="channels should come last"):
        fl.Denoising(np.zeros((3, 64, 64)))
    with pytest.raises(ValueError, match="masked entries"):
        fl.Denoising(np.ma.masked_equal(GRAY, 51))


def test_a_large_picture_is_solved_in_float32_with_a_true_gap():
    noisy = fl.salt_and_pepper(fl.sample_image("portrait", 1420))
    rough, fine = (fl.solve(fl.Denoising(noisy), tol, steps=64) for tol in (1e-4, 1e-7))
    assert rough.image.dtype == float and 0 < np.abs(rough.image - fine.image).max() < 1e-3
    assert rough.gap == pytest.approx(fine.gap, rel=1e-3)


def test_a_tilde_is_read_as_a_shell_reads_it(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("USERPROFILE", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    Image.new("L", (3, 2)).save("~draft.png")
    assert fl.read_image("~/~draft.png").shape == fl.read_image("~draft.png").shape == (2, 3)
    with pytest.raises(FileNotFoundError, match="~nosuchuser"):
        fl.read_image("~nosuchuser/in.png")
