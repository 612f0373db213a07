"""Find a column's unit, and convert from it."""

import re
from collections.abc import Iterable
from typing import Any

import pandas as pd

from chplib.errors import InputError

HOUR = pd.Timedelta(hours=1)
KILOWATTS = {"w": 1e-3, "kw": 1.0, "mw": 1e3, "gw": 1e6}
_PHYSICAL = r"([kmg]?w)(h?)(?:[ _]?(?:e|el|th))?( ?/ ?(?:h|\d+ ?min))?"
_MONEY = r"(us\$|[$€£¥]|usd|euro?|gbp|chf|cny|dkk|nok|sek|pln|yen|jpy|ct|cents?|c|p|¢|rp)"
_PRICE = rf"{_MONEY}(?: ?/ ?| per |_per_|_)([kmg]?w)h"
_ANY = re.compile(rf"(?<![^\W\d_])(?<![/$€£¥])(?:{_PRICE}|{_PHYSICAL})(?![^\W_]| ?/)", re.I)
_SPLIT_UP = re.compile(r"(?<=\b[kmg])[ _-](?=wh?\b)|(?<=\b[kmg]w)[ ·*.-](?=h\b)", re.I)  # kW h
_WORDS = re.compile(r"\b(kilo|mega|giga)?watts?([ -]?(?:hours?|stunden?))?\b", re.I)
_OTHER_UNIT = re.compile(
    r"[/°%$€£¥³]|^\W*(x ?)?10+\S* ?[kmg]?w|^([kmgt]?(j|var?h?|btu)|mmbtu|therms?|twh?|m3|ccf)\b",
    re.I,
)
_BRACKETS = re.compile(r"[(\[]([^)\]]*)[)\]]")
_ABOUT_MONEY = re.compile(r"price|preis|prix|tarif|cost|kosten|[$€£¥]", re.I)


def is_unit(text: str) -> bool:
    return bool(_ANY.fullmatch(text))


def is_price(unit: str) -> bool:
    return bool(
        re.search(r"[$€£¥]|/ ?[kmg]?wh", unit, re.I)
        or re.fullmatch(rf"{_PRICE}|usd|eur|gbp|chf", unit, re.I)
    )


def without_unit(header: str) -> str:
    bare = _ANY.sub("", _spelt_short(_BRACKETS.sub("", header)))
    return re.sub(r"(?:[\s_]in)?[\s_,/:]*$", "", bare).strip() or header


def units_in(texts: Iterable[Any]) -> list[str]:
    """List the different units that some texts name. One after a number is a rating or a street."""
    found = {}
    for text in map(_spelt_short, texts):
        for unit in _ANY.finditer(text):
            before = text[: unit.start()]
            alone = re.search(r"(^|[(\[_:=]|\bin)\s*$", before, re.I) or text.endswith(" W")
            if not re.search(r"\d\s?$", before) and (alone or unit[0].lower() != "w"):
                found[unit[0].lower()] = unit[0]
    return list(found.values())


def _spelt_short(cell: Any) -> str:
    """Write "kW h", "kilowatt-hours" and "UseKWh" so that kWh stands as a word."""
    text = _WORDS.sub(lambda m: f"{(m[1] or '')[:1]}W{'h' if m[2] else ''}", str(cell)[:1000])
    return _SPLIT_UP.sub("", re.sub(r"(?<=[a-z]{2})(?=[KMG]Wh?\b)", " ", text))


def unit_of(
    header: str, beside: Iterable[str], titles: Iterable[Iterable[Any]], source: str
) -> str:
    """Return the unit in a header, else in a column of units, else in the first titles with one.

    What looks like a unit but is not known comes back too, so that it can be refused.
    """
    money, brackets = bool(_ABOUT_MONEY.search(header)), _BRACKETS.findall(header)
    own = units_in(brackets) or units_in([_BRACKETS.sub("", header)])
    odd = [b.strip() for b in brackets if _OTHER_UNIT.search(b)]
    labels = list(dict.fromkeys((units_in([cell]) or [cell])[0] for cell in beside if cell))
    groups = [own, odd[:1], [unit for unit in labels if is_price(unit) == money]]
    for cells in map(list, titles):
        stated = re.findall(r"\b(?:unit|einheit|uom)\W+(\S+)", " ".join(map(str, cells)), re.I)
        named = [unit for unit in units_in(cells) if is_price(unit) == money]
        groups.append(named or [unit for unit in stated if _OTHER_UNIT.search(unit)])
    found = next(filter(None, groups), [b.strip() for b in brackets[-1:]] or [""])
    if len(found) > 1:
        advice = (
            "Convert its rows to one." if found is groups[2] else "Choose with the option unit."
        )
        raise InputError(f"{source} names the units {found} for {header!r}. {advice}")
    return found[0]


def is_energy(unit: str) -> bool:
    found = re.fullmatch(_PHYSICAL, unit.lower())
    return bool(found and found[2] and not (found[3] or "").endswith("h"))


def kilowatts_per(unit: str, step: pd.Timedelta, source: str) -> float:
    """Return the mean kW that 1 of a unit of power, or of energy per step, stands for."""
    found = re.fullmatch(_PHYSICAL, unit.lower())
    if not found or (found[3] and not found[2]):
        raise InputError(
            f"{source}: the unit {unit!r} is not known. Set the option unit to W, kW, MW, GW, or "
            "one of those times h."
        )
    return KILOWATTS[found[1]] * (HOUR / step if is_energy(unit) else 1)


def price_per_kwh(unit: str, source: str) -> float:
    """Return the price of a kWh, in whole currency, that 1 of a unit stands for."""
    found = re.fullmatch(_PRICE, unit.lower())
    if unit and not found:
        raise InputError(
            f"{source}: the price unit {unit!r} is not known. Set the option unit to one like "
            "$/kWh, ct/kWh or EUR/MWh."
        )
    if not found:
        return 1.0
    return (0.01 if re.fullmatch(r"ct|cents?|c|p|¢|rp", found[1]) else 1) / KILOWATTS[found[2]]
