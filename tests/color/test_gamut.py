import numpy as np

from som_widget.color.gamut import in_gamut, into_gamut, slice_outline
from som_widget.color.spaces import lab_to_rgb, rgb_to_lab, to_hex


def test_known_colors():
    np.testing.assert_allclose(rgb_to_lab([1, 0, 0]), [53.24, 80.09, 67.20], atol=0.05)
    assert to_hex(lab_to_rgb([[100, 0, 0], [32.30, 79.19, -107.86]])) == ["#ffffff", "#0000ff"]


def test_only_chroma_is_given_up_and_no_more_than_needed():
    lab = np.random.default_rng(0).uniform([5, -120, -120], [90, 120, 120], (500, 3))
    shown, outside = into_gamut(lab), ~in_gamut(lab)
    np.testing.assert_allclose(rgb_to_lab(lab_to_rgb(shown)), shown, atol=0.3)
    np.testing.assert_allclose(np.arctan2(*shown[:, 1:].T), np.arctan2(*lab[:, 1:].T))
    assert np.array_equal(shown[:, 0], lab[:, 0])
    assert np.array_equal(shown[~outside], lab[~outside])
    assert not in_gamut(shown[outside] * [1, 1.01, 1.01]).any()


def test_at_lightness_65_every_hue_reaches_chroma_36():
    assert 36 < np.linalg.norm(slice_outline(65.0), axis=1).min() < 38
