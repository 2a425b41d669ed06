import numpy as np
import pytest

import som_widget as sw
from som_widget.color.spaces import rgb_to_lab
from som_widget.coloring.methods import METHODS
from tests.samples import every_form, iris_map, random_map

every_method = pytest.mark.parametrize("name", METHODS)


def assert_valid(coloring, shape):
    assert coloring.rgb.shape == coloring.lab.shape == (*shape, 3)
    assert ((coloring.rgb >= 0) & (coloring.rgb <= 1)).all()
    np.testing.assert_allclose(rgb_to_lab(coloring.rgb), coloring.lab, atol=0.3)
    assert coloring.positions is None or np.isfinite(coloring.positions).all()
    assert coloring.positions is None or coloring.positions.shape[:2] == shape


@every_method
@every_form
def test_colors_are_valid_varied_and_repeatable(name, shape, lattice, toroidal):
    som = iris_map(shape, lattice, toroidal)
    coloring = getattr(sw.coloring, name)(som)
    assert_valid(coloring, shape)
    assert np.ptp(coloring.lab, axis=(0, 1)).max() > 30
    twin = sw.SOM.from_codebook(som.codebook_, lattice, toroidal)  # it has no memoized fit
    assert np.array_equal(coloring.rgb, getattr(sw.coloring, name)(twin).rgb)


@every_method
@pytest.mark.parametrize("toroidal", [False, True])
def test_degenerate_codebooks_give_valid_colors(name, toroidal):
    two_kinds = np.repeat([0.0, 1.0], 24).reshape(4, 6, 2)
    ordinary = random_map((4, 6)).codebook_
    for codebook in (
        np.full((4, 6, 3), 0.1),
        two_kinds,
        ordinary[..., :1],
        ordinary[:1, :1],
        ordinary[:1, :2],
        ordinary[:, :1],
        ordinary * 1e-30,
        ordinary * 1e30,
    ):
        som = sw.SOM.from_codebook(codebook, toroidal=toroidal)
        assert_valid(getattr(sw.coloring, name)(som), codebook.shape[:2])


@every_method
def test_a_bad_value_for_any_parameter_is_refused_by_name(name):
    assert name in sw.coloring.__all__
    for parameter in METHODS[name].parameters:
        for bad in ("nonsense", -1e9, float("nan")):
            with pytest.raises(ValueError, match=parameter.name):
                getattr(sw.coloring, name)(iris_map(), **{parameter.name: bad})


def test_rows_get_their_units_color_and_dark_gray_for_none():
    coloring = sw.coloring.hue_projection(random_map((7, 11)))
    red, green, blue = np.round(coloring.rgb[2, 9] * 255).astype(int)
    assert coloring.of([31, -1]) == [f"#{red:02x}{green:02x}{blue:02x}", "#404040"]
    for bad in ([77], [-2], [0.5]):
        with pytest.raises(ValueError, match="0 to 76"):
            coloring.of(bad)
