import numpy as np
import pandas as pd
import pytest

from tests.samples import iris, open_table


def test_only_measurements_train_the_map_and_the_rest_is_accounted_for():
    frame = iris().assign(
        number=range(1, 151),
        plant_id=np.arange(150) * 7,
        acid=np.arange(150) * 7,
        day=pd.date_range("2020", periods=150),
        blank=np.nan,
        note="fine",
    )
    table = open_table(frame, label="species")
    assert table.used == (*frame.columns[:4], "acid")
    assert table.left_out == {
        "species": "the labels",
        "number": "row numbers",
        "plant_id": "ids",
        "day": "dates",
        "blank": "empty",
        "note": "text",
    }
    assert open_table(frame, ["number", "acid"]).used == ("number", "acid")


def test_a_stray_word_is_reported_with_its_place():
    frame = pd.DataFrame({"size": ["1", "2", "tall", "4", "5"], "weight": range(5)})
    with pytest.raises(ValueError, match=r"'size'.*'tall' in data row 3"):
        open_table(frame)


def test_rows_without_a_name_go_by_their_index():
    frame = pd.DataFrame({"who": ["Ada", None], "x": [1, 5]}, index=[7, 9])
    assert open_table(frame, name="who").row_names(slice(None)) == ["Ada", "#9"]
