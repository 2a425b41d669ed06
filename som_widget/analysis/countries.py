"""From codes and names of countries to ISO 3166 numbers."""

import re
import unicodedata
from collections.abc import Iterable
from functools import cache

KOSOVO = -2  # it has no ISO number; this is the world map's
_FILLERS = {"the", "of", "and", "sar"}
_SHORT = {
    "rep": "republic",
    "dem": "democratic",
    "st": "saint",
    "fed": "federated",
    "sts": "states",
}
_OTHER_NAMES = {
    "BHS": ["Bahamas"],
    "BRN": ["Brunei"],
    "CIV": ["Ivory Coast"],
    "COD": ["DR Congo", "DRC", "Congo (Kinshasa)", "Congo, Dem. Rep.", "Zaire"],
    "COG": ["Congo (Brazzaville)"],
    "CPV": ["Cape Verde"],
    "EGY": ["Egypt, Arab Rep."],
    "FSM": ["Micronesia"],
    "GBR": ["UK", "Britain", "Great Britain"],
    "GRC": ["EL"],
    "HKG": ["Hong Kong SAR, China"],
    "LAO": ["Lao PDR"],
    "MAC": ["Macao SAR, China", "Macau"],
    "MKD": ["Macedonia"],
    "MMR": ["Burma"],
    "PRK": ["Korea, Dem. People's Rep."],
    "PSE": ["Palestine", "West Bank and Gaza"],
    "RUS": ["Russia"],
    "SWZ": ["Swaziland"],
    "TLS": ["East Timor"],
    "TUR": ["Turkey"],
    "USA": ["U.S.", "U.S.A."],
    "VAT": ["Holy See", "Vatican"],
}


def country_numbers(values: Iterable[object]) -> list[int | None]:
    """None for a value that is no ISO-2, ISO-3 or numeric code, and no common name."""
    return [_number(str(value).strip()) for value in values]


def _number(text: str) -> int | None:
    known = _known()
    if re.fullmatch(r"\d{1,3}(\.0)?", text):
        return known.get(f"{int(float(text)):03}")
    # "Venezuela, RB" and "Somalia (Federal Republic)" go by their first part.
    return known.get(_key(text), known.get(_key(re.split(r"[,(]", text)[0])))


def _key(name: str) -> str:
    """The words in any order, case and accents: "Korea, Rep." is "Republic of Korea"."""
    plain = unicodedata.normalize("NFKD", name.casefold().replace("\u2019", "'"))
    words = re.findall(r"[a-z0-9]+", plain.encode("ascii", "ignore").decode())
    if len(words) == 1:
        return str(words[0])  # a code, which may look like a filler: AND is Andorra
    return " ".join(sorted(_SHORT.get(word, word) for word in words if word not in _FILLERS))


@cache
def _known() -> dict[str, int]:
    import pycountry

    known = dict.fromkeys(("kosovo", "xk", "xkx"), KOSOVO)
    for country in pycountry.countries:
        fields = ("alpha_2", "alpha_3", "numeric", "name", "common_name", "official_name")
        names = [getattr(country, field) for field in fields if field in country._fields]
        for name in names + _OTHER_NAMES.get(country.alpha_3, []):
            known[_key(name)] = int(country.numeric)
    return known
