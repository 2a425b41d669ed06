import pandas as pd

from som_widget.analysis.countries import country_numbers
from tests.samples import public_data


def test_codes_and_common_names():
    same = {
        516: ["NA", "nam", 516, 516.0, "Namibia"],
        410: ["Korea, Rep.", "South Korea", "Republic of Korea"],
        408: ["Korea, Dem. People's Rep.", "North Korea"],
        180: ["Congo, Dem. Rep.", "Democratic Republic of the Congo", "Congo (DRC)"],
        158: ["China, Taiwan", "Taiwan, China", "Taiwan"],
        316: ["Guam (US)"],
        178: ["Congo, Rep.", "Congo"],
        384: ["Côte d'Ivoire", "Cote d'Ivoire", "Ivory Coast"],
        4: ["004", 4, " Afghanistan "],
        None: ["Atlantis", "", "999", "World", "Chad, Mali"],
    }
    for number, names in same.items():
        assert country_numbers(names) == [number] * len(names)


def test_the_world_banks_names_agree_with_its_codes():
    table = pd.read_csv(public_data("wdi/wdi.csv"))
    both = zip(
        table["country"],
        country_numbers(table["country"]),
        country_numbers(table["iso3"]),
        strict=True,
    )
    assert [name for name, by_name, by_code in both if by_name != by_code] == []
