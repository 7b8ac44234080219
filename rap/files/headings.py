"""What a column's heading says: its role, and its unit."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache

from rap.files.cells import column_letters
from rap.files.units import ENERGY, POWER, is_unit, power_unit_in, standard_unit

# The headings of each column: its own, its synonyms, and loose ones. Each group is tried only if none before matches.
HEADINGS = {
    "subsystem": ["subsystem", "stage, section, station, subsystem name, subsystem id, subsystem no", "group"],
    "version": [
        "version",
        "type, model, variant, option, version name, version id, component type, unit type",
        "component, product, item, name",
    ],
    "cost": ["cost", "price, unit cost, unit price, cost per unit, price per unit, costs, capex", ""],
    "capacity": [
        "capacity",
        "performance, output, flow, flow rate, unit capacity, rated capacity, nominal capacity",
        "rating, power, size",
    ],
    "probability": ["probability", "availability, reliability, state probability, prob, avail", "p"],
    "outage_rate": [
        "outage rate",
        "forced outage rate, for, efor, eford, unavailability, equivalent forced outage rate",
        "",
    ],
    "mttf": ["mttf", "mean time to failure, mtbf, mean time between failures", ""],
    "mttr": ["mttr", "mean time to repair", ""],
    "existing": ["existing", "", ""],
    "min_count": ["min count", "", ""],
    "max_count": ["max count", "", ""],
    "level": [
        "level, load, demand",
        "loads, demand level, load level, hourly load, hourly demand",
        "power, flow, mw, kw",
    ],
    "duration": [
        "duration",
        "hours, probability, prob, share, fraction, hours per year, hours/year, hours/yr, % of time",
        "frequency, weight, count, days",
    ],
    "time": ["time", "", ""],
    "from_units": [
        "from units",
        "from, quantity, qty, units, min units, minimum units, min quantity, from quantity",
        "",
    ],
    "factor": ["factor", "price factor, multiplier", "discount factor"],
}


_BRACKET = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_PER = re.compile(r"(?:/|(?<![a-z])per)[\s_(]*(?P<unit>[kmg]?w(?:h|e|el|th|p|ac|dc)?|[km]va|hp|gpm|\w+/\w+)(?![a-z])")
_SPELT_OUT = {"kilowatt": "kw", "megawatt": "mw", "watt": "w"}


@lru_cache(maxsize=4096)
def split_title(title: str) -> tuple[str, str]:
    """``"Unit_Cost (EUR)"`` is the name "unit cost" in the unit "eur"."""
    text = _folded(title)
    bracket = _BRACKET.search(text)
    unit = bracket[1].strip() if bracket else ""
    words = re.findall(r"[^\W_]+(?:/[hs]\b)?|[%$€£¥]", _BRACKET.sub(" ", text))
    if len(words) > 1 and is_unit(words[-1]) and words[-1] not in ("units", "hours", "days"):
        unit = words.pop()
        words = words[:-1] if len(words) > 1 and words[-1] == "in" else words
    return " ".join(words), standard_unit(unit.removeprefix("in "))


def measure_in(title: str) -> str:
    """The unit of a capacity or a load, which may stand anywhere in its heading, as in ``Demand_MW_z1``."""
    unit = split_title(title)[1]
    return unit if is_unit(unit) or "/" in unit else power_unit_in(title) or unit


def price_basis(text: str) -> str:
    """The unit of capacity that a price is for, as in ``Cost ($/kW)``, or "" for the price of a whole unit."""
    per = _PER.search(_per_text(text))
    if not per:
        return ""
    return per["unit"] if per["unit"] in POWER | ENERGY else power_unit_in(per["unit"]) or per["unit"]


def columns_for(titles: Sequence[str], role: str) -> list[int]:
    return next(filter(None, candidates(titles, role)), [])


def candidates(titles: Sequence[str], role: str) -> list[list[int]]:
    """The columns that match each group of a role's headings."""
    names = [_compact(title) for title in titles]
    if role in ("mttf", "mttr"):
        names = [re.sub("(in)?(hours|days|weeks|months|years|yrs?)$", "", name) for name in names]
    groups = [[column for column, name in enumerate(names) if name in group] for group in _groups(role)]
    if role == "cost" and not any(groups):
        groups[1] = [column for column, title in enumerate(titles) if _is_price_per_capacity(title)]
    return groups


def columns_called(titles: Sequence[str], heading: str) -> list[int]:
    """The columns that the user means by a heading: as typed, or else in any case, or else without the unit."""
    for form in (_spaced, _folded) if split_title(heading)[1] else (_spaced, _folded, _compact):
        if form(heading) and (found := [column for column, title in enumerate(titles) if form(title) == form(heading)]):
            return found
    return []


def labels(titles: Sequence[str]) -> list[str]:
    """What to call each column: its heading, or its letter if the heading is blank or repeated."""
    repeated = {title for title, count in Counter(titles).items() if count > 1}
    return [column_letters(column) if title in repeated or not title else title for column, title in enumerate(titles)]


def _spaced(title: str) -> str:
    return " ".join(title[:200].split())


def _folded(title: str) -> str:
    return unicodedata.normalize("NFKC", _spaced(title)).casefold()


def _compact(title: str) -> str:
    return split_title(title)[0].replace(" ", "")


@lru_cache
def _groups(role: str) -> list[set[str]]:
    return [set(re.sub("[ /]", "", group).split(",")) - {""} for group in HEADINGS[role]]


def _per_text(text: str) -> str:
    return re.sub("(?:kilo|mega)?watt", lambda word: _SPELT_OUT[word[0]], _folded(text))


def _is_price_per_capacity(title: str) -> bool:
    text = _per_text(title)
    per = _PER.search(text)
    return per is not None and any(_compact(text[: per.start()]) in group for group in _groups("cost"))
