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
_BRACKETS = re.compile(r"[(\[]([^)\]]*)[)\]]")
_ABOUT_MONEY = re.compile(r"price|preis|prix|tarif|cost|kosten|[$€£¥]", re.I)


def is_unit(text: str) -> bool:
    return bool(_ANY.fullmatch(text))


def is_price(unit: str) -> bool:
    return bool(re.search(r"[$€£¥]|/ ?[kmg]?wh", unit, re.I) or re.fullmatch(_PRICE, unit, re.I))


def without_unit(header: str) -> str:
    bare = _ANY.sub("", _BRACKETS.sub("", header))
    return re.sub(r"(?:[\s_]in)?[\s_,/:]*$", "", bare).strip() or header


def units_in(texts: Iterable[Any]) -> list[str]:
    """List the different units that some texts name."""
    joined = (_SPLIT_UP.sub("", str(text)[:1000]) for text in texts)
    found = {m[0].lower(): m[0] for text in joined for m in _ANY.finditer(text)}
    return [unit for plain, unit in found.items() if plain != "w" or unit == "W"]


def unit_of(header: str, elsewhere: Iterable[Iterable[Any]], source: str) -> str:
    """Return the unit in a header, or else in the first group of other cells that names one."""
    money, brackets = _ABOUT_MONEY.search(header), _BRACKETS.findall(header)
    if scaled := [b for b in brackets if re.match(r"\W*(x ?)?10+(\^?\d|³)? ?[kmg]?w", b, re.I)]:
        return scaled[0]  # such as 1000 kWh, which is then refused
    own = units_in(brackets) or units_in([header])
    if not own and (
        odd := [b for b in brackets if re.search(r"[/°%$€£¥³]|^[kmg]?(j|va|btu)", b, re.I)]
    ):
        return odd[0].strip()
    for found in (
        own,
        *([u for u in units_in(cells) if is_price(u) == bool(money)] for cells in elsewhere),
    ):
        if len(found) > 1:
            raise InputError(
                f"{source} names the units {found} for {header!r}. Choose with the option unit."
            )
        if found:
            return found[0]
    return brackets[-1].strip() if brackets else ""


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
