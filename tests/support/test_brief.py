import pytest

from fomlab.support.text import brief


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("power", range(-10, 20, 3))
def test_a_number_reads_back_to_three_digits_with_its_sign(sign, power):
    assert float(brief(sign * 1.2345 * 10.0**power)) == pytest.approx(
        sign * 1.23 * 10.0**power, rel=1e-9, abs=0
    )


@pytest.mark.parametrize("rounding", [0.0, 3e-16, -3e-16, 9e-12, -9e-12])
def test_rounding_on_either_side_of_zero_reads_alike(rounding):
    assert brief(rounding) == "≈0"
