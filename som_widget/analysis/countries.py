"""From codes and names of countries to ISO 3166 numbers."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import cache
from typing import NamedTuple

KOSOVO = -2  # it has no ISO number; this is the world map's
_STOP_WORDS = {"the", "of", "and", "sar"}
_ABBREVIATIONS = {
    "rep": "republic",
    "dem": "democratic",
    "st": "saint",
    "fed": "federated",
    "sts": "states",
}
_OTHER_NAMES = {
    "ARE": ["UAE"],
    "BHS": ["Bahamas"],
    "BRN": ["Brunei"],
    "CIV": ["Ivory Coast"],
    "COD": [
        "DR Congo",
        "DRC",
        "D.R. Congo",
        "Congo (DRC)",
        "Congo (Kinshasa)",
        "Congo, Dem. Rep.",
        "Zaire",
    ],
    "COG": ["Congo (Brazzaville)"],
    "CPV": ["Cape Verde"],
    "EGY": ["Egypt, Arab Rep."],
    "FSM": ["Micronesia"],
    "GBR": ["UK", "Britain", "Great Britain"],
    "GRC": ["EL"],
    "HKG": ["Hong Kong SAR, China"],
    "KOR": ["Korea (ROK)"],
    "LAO": ["Lao PDR"],
    "MAC": ["Macao SAR, China", "Macau"],
    "MKD": ["Macedonia"],
    "MMR": ["Burma"],
    "NLD": ["Holland"],
    "PRK": ["Korea, Dem. People's Rep.", "Korea, Dem. Rep.", "DPRK", "Korea (DPRK)"],
    "PSE": ["Palestine", "West Bank and Gaza"],
    "RUS": ["Russia"],
    "SWZ": ["Swaziland"],
    "TLS": ["East Timor"],
    "TUR": ["Turkey"],
    "USA": ["U.S.", "U.S.A.", "America"],
    "VGB": ["Virgin Islands (UK)"],
    "VIR": ["Virgin Islands (US)"],
    "VAT": ["Holy See", "Vatican"],
}
# Australia, China, Congo, Denmark, Finland, France, the Netherlands, New Zealand, Norway, Serbia,
# the United Kingdom and the United States: their names also qualify their territories'.
_WITH_TERRITORIES = {36, 156, 178, 208, 246, 250, 528, 554, 578, 688, 826, 840}


class Country(NamedTuple):
    number: int | None
    is_guess: bool = False  # from a part of the name alone, as in "Venezuela, RB"


def country_numbers(values: Iterable[object]) -> list[int | None]:
    """None for a value that is no ISO-2, ISO-3 or numeric code, and no common name."""
    return [country_of(value).number for value in values]


def looks_like_countries(distinct: Sequence[object], fewest: int = 6) -> bool:
    found = country_numbers(distinct[:300])
    return len(found) >= fewest and found.count(None) < 0.25 * len(found)


def country_of(value: object) -> Country:
    """Match a code or a name, whole or else by its part before or after a comma or bracket."""
    known, text = _known(), str(value).strip()
    if re.fullmatch(r"\d{1,3}(\.0)?", text):
        return Country(known.get(f"{int(float(text)):03}"))
    if (number := known.get(_key(text))) is not None:
        return Country(number)
    head, *rest = (known.get(_key(part)) for part in re.split(r"[,(]", text, maxsplit=1))
    tail = rest[0] if rest else None
    if head is None or tail is None or head == tail:
        return Country(head, head is not None and head != tail)
    # Of two countries, one may only say whose the other is: "China, Taiwan", "Guam (US)".
    parts = [number for number in (head, tail) if number not in _WITH_TERRITORIES]
    return Country(parts[0], True) if len(parts) == 1 else Country(None)


def name_of(number: int) -> str:
    import pycountry

    country = pycountry.countries.get(numeric=f"{number:03}")
    return "Kosovo" if country is None else str(getattr(country, "common_name", country.name))


def spellings_of(numbers: Iterable[int]) -> dict[int, list[str]]:
    """Codes and other names, each with its words in alphabetical order."""
    spellings: dict[int, list[str]] = {number: [] for number in numbers if number}
    for key, number in _known().items():
        if number in spellings and not key.isdigit():
            spellings[number].append(key)
    return spellings


def _key(name: str) -> str:
    """A form that ignores word order, case and accents: "Korea, Rep." is "Republic of Korea"."""
    plain = unicodedata.normalize("NFKD", name.casefold().replace("\u2019", "'"))
    words = re.findall(r"[a-z0-9]+", plain.encode("ascii", "ignore").decode())
    if len(words) == 1:
        return str(words[0])  # a code, which may look like a stop word: AND is Andorra
    return " ".join(
        sorted(_ABBREVIATIONS.get(word, word) for word in words if word not in _STOP_WORDS)
    )


@cache
def _known() -> dict[str, int]:
    """The ISO number for the `_key` of each code and name."""
    import pycountry

    known = dict.fromkeys(("kosovo", "xk", "xkx"), KOSOVO)
    for country in pycountry.countries:
        fields = ("alpha_2", "alpha_3", "numeric", "name", "common_name", "official_name")
        names = [getattr(country, field) for field in fields if field in country._fields]
        for name in names + _OTHER_NAMES.get(country.alpha_3, []):
            known[_key(name)] = int(country.numeric)
    return known
