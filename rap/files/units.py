"""The units that headings and cells name, and the factors between them."""

import re
import unicodedata
from fractions import Fraction

HOUR, DAY = 3_600, 86_400  # in seconds

POWER = {"w": 1, "kw": 10**3, "mw": 10**6, "gw": 10**9}
ENERGY = {f"{unit}h": watts for unit, watts in POWER.items()}
LENGTH = {"m", "cm", "mm", "ft", "feet", "metres", "meters", "masl", "maod"}
SECONDS = {
    name: seconds
    for seconds, names in {
        1: "s sec secs second seconds",
        60: "min mins minute minutes",
        HOUR: "h hour hours",
        DAY: "d day days",
        7 * DAY: "wk week weeks",
        730 * HOUR: "month months",
        365 * DAY: "a y yr yrs year years",
    }.items()
    for name in names.split()
}

_MEASURES = "zar huf rub days kg t lb kva mva kwh mwh hp m3 m³ m3/h m³/h t/h l/s l/min gpm units pcs"
_SPELLINGS = [
    names.split()
    for names in (
        "% pct percent", "h hr hrs hours", "€ eur", "£ gbp", "$ us$ usd cad aud nzd mxn", "r$ brl", "¥ jpy cny rmb",
        "kr sek nok dkk", "zł pln", "kč czk", "fr chf", "₹ inr",
    )
]  # fmt: skip
_STANDARD = {name: names[0] for names in _SPELLINGS for name in names}
_UNITS = {*POWER, *_MEASURES.split(), *_STANDARD}

# As a word (Demand_MW_z1, MWe) or as the end of one (LoadMW). A lone W is as often west, or part of "w/o".
_POWER_WORD = re.compile(r"(?<![^\W\d_])(?i:([kmg]wh?)(?:e|el|th|p|ac|dc)?)(?![^\W\d_])|(?<=[a-z])([kMG]Wh?)(?![a-z])")


def is_unit(text: str) -> bool:
    is_currency_sign = (
        0 < len(text) <= 3 and unicodedata.category(text[-1]) == "Sc" and text[:-1].lower() not in ("k", "m")
    )
    return text.lower() in _UNITS or is_currency_sign


def standard_unit(text: str) -> str:
    text = unicodedata.normalize("NFKC", text).casefold()
    return _STANDARD.get(text, text)


def written_unit(unit: str) -> str:
    """A standard unit as engineers write it."""
    return unit.upper().replace("K", "k").replace("H", "h") if unit in POWER or unit in ENERGY else unit


def written_span(seconds: float) -> str:
    size, unit = next((pair for pair in ((DAY, "day"), (HOUR, "h"), (60, "min")) if seconds >= pair[0]), (1, "s"))
    return f"{seconds / size:.4g} {'days' if seconds > DAY else unit}"


def power_unit_in(text: str) -> str:
    """The unit of power or energy that a longer text names, if it names just one."""
    units = {(word or ending).lower() for word, ending in _POWER_WORD.findall(text)}
    return units.pop() if len(units) == 1 else ""


def smaller_unit(unit: str, thousands: int) -> str:
    """The unit that is so many factors of 1,000 smaller, if it has a name."""
    scale = POWER if unit in POWER else ENERGY
    return next((name for name, size in scale.items() if size * 1000**thousands == scale.get(unit)), "")


def conversion(source: str, target: str) -> Fraction | None:
    """The factor from one unit to another, if it is known."""
    if source == target:
        return Fraction(1)
    for scale in (POWER, ENERGY, SECONDS):
        if source in scale and target in scale:
            return Fraction(scale[source], scale[target])
    return None
