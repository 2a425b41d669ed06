import numpy as np
import pytest

import som_widget as sw
from tests.samples import blobs, iris, public_data


def test_the_frame_is_the_input_plus_the_results():
    table = iris().set_index(np.arange(150)[::-1] * 2).assign(color="mine")
    table.iloc[3, :4] = np.nan
    explorer = sw.explore(table, label="species", shape=(6, 8))
    explorer.map.selection = [5, 0]
    frame = explorer.to_frame()
    assert frame[table.columns].equals(table)
    assert np.array_equal(
        explorer.som.codebook_, sw.SOM((6, 8), scale="auto").fit(table.iloc[:, :4]).codebook_
    )
    assert frame["unit"].tolist() == explorer.som.predict(table).tolist()
    assert frame["som_color"].tolist() == explorer.map.colors.of(frame["unit"])
    assert frame[["unit", "som_color"]].iloc[3].tolist() == [-1, "#404040"]
    assert np.flatnonzero(frame["selected"]).tolist() == [0, 5]


def test_a_fitted_map_is_shown_as_it_is_and_an_unfitted_one_is_left_unfitted():
    fitted, template = sw.SOM((4, 5)).fit(iris().iloc[:, [2, 0]]), sw.SOM((3, 4))
    assert np.array_equal(sw.explore(iris(), som=fitted).som.codebook_, fitted.codebook_)
    assert sw.explore(blobs(), som=template, epochs=2).som.n_epochs_ == 2
    assert not hasattr(template, "codebook_")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"latice": "hex"}, "Did you mean 'lattice'"),
        ({"lable": "species"}, "Did you mean 'label'"),
        ({"lattice": "hexa"}, "Did you mean 'hex'"),
        ({"name": "Species"}, "Did you mean 'species'"),
        ({"weights": {"Species": 2}}, "weights.*Did you mean 'species'"),
        ({"weights": {"species": 2}}, "'species' does not train.*columns="),
        ({"transforms": {"species": "log"}, "columns": ["species"]}, "'species' holds levels"),
        ({"columns": []}, "empty"),
        ({"som": sw.SOM.from_codebook(np.ones((2, 2, 4))), "epochs": 3}, "already trained"),
    ],
)
def test_mistakes_are_refused_at_once(options, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        sw.explore(iris(), **options)


def test_the_world_bank_table():
    explorer = sw.explore(public_data("wdi/wdi.csv"), name="country")
    frame = explorer.to_frame().set_index("country")
    assert (len(frame), explorer.som.n_features_in_, explorer.som.toroidal) == (216, 30, True)
    lab = explorer.map.colors.lab.reshape(-1, 3)
    sweden, norway, chad = lab[frame.loc[["Sweden", "Norway", "Chad"], "unit"]]
    assert np.linalg.norm(sweden - chad) > 3 * np.linalg.norm(sweden - norway)
