"""Names of columns and levels as words."""

import pytest

from som_widget.base.text import in_words, spaced


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("Bsmt_Full_Bath", "bsmt full bath"),
        ("YearsAtCompany", "years at company"),
        ("yearsAtCompany", "years at company"),
        ("Sepal.Length", "sepal length"),
        ("S.F.Ratio", "S.F ratio"),
        ("F.Undergrad", "F undergrad"),
        ("GDPGrowth", "GDP growth"),
        ("Total_Bsmt_SF", "total bsmt SF"),
        ("vitaminD", "vitamin D"),
        ("Größe_Über", "größe über"),
        ("Life Expectancy", "life expectancy"),
        ("Miles to New York", "miles to New York"),
        *((same, same) for same in ("PhD", "pH", "kWh", "CD4", "PM2.5", "U.S.", "IDs", "_", "")),
    ],
)
def test_a_name_in_words(name, words):
    assert in_words(name) == words


def test_a_level_keeps_its_capitals():
    assert [spaced(level) for level in ("North_Ames", "McKay", "Chad", "iPhone", "1.5")] == [
        "North Ames",
        "McKay",
        "Chad",
        "iPhone",
        "1.5",
    ]
