import numpy as np
import pytest
from matplotlib import colormaps
from numpy.testing import assert_allclose

from som_widget.color import spaces
from som_widget.color.colour_science import colour_science
from som_widget.color.ramps import palette_colors
from som_widget.color.vision import vision_matrix

colour = colour_science()
RGB = np.random.default_rng(0).random((40, 50, 3)) ** 3  # many dark ones, where the curves bend
ANY_LAB = np.random.default_rng(1).uniform([-5, -130, -130], [110, 130, 130], (2000, 3))


def test_screen_colors_convert_as_in_colour_science():
    xyz = colour.sRGB_to_XYZ(RGB)
    assert_allclose(spaces.rgb_to_lab(RGB), colour.XYZ_to_Lab(xyz), atol=1e-5)
    assert_allclose(spaces.rgb_to_oklab(RGB), 100 * colour.XYZ_to_Oklab(xyz), atol=1e-5)
    assert_allclose(spaces.linear_to_rgb(RGB), colour.cctf_encoding(RGB), atol=1e-12)


def test_colors_beyond_the_screen_convert_as_in_colour_science():
    xyz = colour.Lab_to_XYZ(ANY_LAB)
    linear = colour.XYZ_to_sRGB(xyz, apply_cctf_encoding=False)
    assert_allclose(spaces.lab_to_linear(ANY_LAB), linear, atol=1e-9)
    assert_allclose(spaces.oklab_to_lab(100 * colour.XYZ_to_Oklab(xyz)), ANY_LAB, atol=1e-6)


@pytest.mark.parametrize("kind", ["deuter", "prot", "trit"])
def test_the_visions_are_machados(kind):
    wanted = colour.CVD_MATRICES_MACHADO2010[f"{kind.title()}anomaly"][1.0]
    assert_allclose(vision_matrix(f"{kind}anopia"), wanted, atol=1e-12)


@pytest.mark.parametrize("name", ["viridis", "magma", "bone_r", "YlGnBu", "YlOrRd"])
def test_the_ramps_are_matplotlibs(name):
    wanted = colormaps[name](np.arange(256))[:, :3]
    np.testing.assert_allclose(palette_colors(name), wanted, atol=1.5 / 255)
