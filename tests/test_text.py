"""Names of columns and levels as words."""

import pytest

from som_widget.base.text import in_words, number_text, spaced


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
        ("Top25perc", "top 25 perc"),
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


def test_a_year_has_no_comma():
    numbers = 1971.4, -1971, 9999.7, 46574.4, 99.96, 0.01234, -0.0
    assert " ".join(map(number_text, numbers)) == "1971 -1971 10,000 46,574 100 0.0123 0"
