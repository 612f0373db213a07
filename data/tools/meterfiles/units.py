"""Decide on a column's unit, and convert from it."""

import itertools
import re
from collections.abc import Iterable
from typing import Any

import pandas as pd

from meterfiles import unit_text
from meterfiles.errors import InputError
from meterfiles.unit_text import PHYSICAL, PRICE, Mention, mentions
from meterfiles.unit_text import is_unit as is_unit

HOUR = pd.Timedelta(hours=1)
_PREFIXES = {"": 1e-3, "k": 1.0, "m": 1e3, "g": 1e6, "t": 1e9}
_KBTU = 1055.05585262 / 3600  # this and the calorie are the International Table's
KILOWATTS = {f"{prefix}w": size for prefix, size in _PREFIXES.items()} | {"mbh": _KBTU}
_IN_KBTU = {"btu": 1e-3, "kbtu": 1, "therm": 100, "therms": 100, "mmbtu": 1e3, "dth": 1e3}
_KILOWATT_HOURS = {
    prefix + name: size * base
    for name, base in {"wh": 1, "j": 1 / 3600, "cal": 4.1868 / 3600}.items()
    for prefix, size in _PREFIXES.items()
} | {name: size * _KBTU for name, size in _IN_KBTU.items()}
_BRACKETS = re.compile(r"[(\[{（［【]([^)\]}）］】]*)[)\]}）］】]")
_ABOUT_MONEY = re.compile(r"price|preis|prix|tarif|cost|kosten|[$€£¥]", re.I)
_STATED = re.compile(r"\b(?:units?|einheit|uom|(?:values|figures|werte|angaben) in)\b\W+(.+)", re.I)
_WAYS_OUT = {
    r"(?<!m)mbtu": "MBtu is a thousand Btu to some and a million to others. Set the option unit to "
    "kBtu or MMBtu, with /h for a rate.",
    r"(?-i:mW|mJ)": "Is m milli or mega? Set the option unit to one like MW or '0.001 x W'.",
    r"varh?\b": "Reactive power is no load. Choose the active one with the option column.",
    r"vah?\b": "Apparent power needs a power factor. Give it in the option unit, as in "
    "'0.95 x kW', or '0.95 x kWh' for kVAh.",
    "": "Set the option unit to what 1 in the column stands for: a power (W, kW, MW, GJ/h, MBH), "
    "an energy per row (kWh, MWh, MJ, GJ, Gcal, MMBtu, therm) or a multiple, as in '1000 x kWh'.",
}
_FEET = r"s?cf|ft\^?3|cu(?:bic|\.)?[ _]?f(?:ee|oo)?t"
# Typical gross kWh in one of each. The first pattern that fits counts.
_HEAT_CONTENTS: dict[str, tuple[str, dict[str, float]]] = {
    rf"mms?cf|million[ _](?:{_FEET})": ("MMcf", {"natural gas": 304_000}),
    rf"[mk]s?cf|(?:thousand|1,?000)[ _](?:{_FEET})": ("Mcf", {"natural gas": 304}),
    rf"[ch]cf|(?:hundred|100)s?[ _](?:of )?(?:{_FEET})": ("ccf", {"natural gas": 30.4}),
    _FEET: ("cubic foot", {"natural gas": 0.304}),
    r"(?:dam|k[ns]?m|(?:thousand|tsd\.?|1,?000) ?[ns]?m)\^?3": ("dam³", {"natural gas": 10_500}),
    r"nm\^?3": ("Nm³", {"natural gas": 11.1}),
    r"s?m\^?3|cbm|smc|[ck]ubi[ck][ _]?met(?:er|re)": ("m³", {"natural gas": 10.5}),
    r"lit(?:er|re|ro|ri)|ltr|l(?=$|/)": ("litre", {"heating oil": 10.7, "propane": 7.1}),
    r"gal(?:lon)?": ("US gallon", {"heating oil": 40.6, "propane": 26.8}),
    r"kg|kilogram(?:me?)?": ("kg", {"propane": 14, "steam": 0.65}),
    r"tonne|t(?=$|/)": ("tonne", {"propane": 14_000, "steam": 650}),
    r"[km]lb": ("thousand lb", {"steam": 295}),
    r"lb": ("lb", {"propane": 6.3, "steam": 0.295}),
}


def is_price(unit: str) -> bool:
    return bool(
        re.search(r"[$€£¥]|/ ?[kmg]?wh", unit, re.I)
        or re.fullmatch(rf"{PRICE}|usd|eur|gbp|chf", unit, re.I)
    )


def without_unit(header: str) -> str:
    bare = unit_text.without_units(_BRACKETS.sub("", header))
    return re.sub(r"(?:[\s_]in)?[\s_,/:]*$", "", bare).strip() or header


def _best(found: Iterable[Mention], worst: int) -> list[str]:
    """List the different units of the best rank. One that is not understood hides no other."""
    kept = [mention for mention in found if mention.rank <= worst]
    best = min((mention.rank for mention in kept), default=0)
    return list({m.unit.lower(): m.unit for m in kept if m.rank == best}.values())


def units_in(header: str) -> list[str]:
    """List the units of a header, or else the part of it that may be a unit."""
    brackets, rest = [b.strip() for b in _BRACKETS.findall(header)], _BRACKETS.sub(" ", header)
    inside = [mention for text in brackets for mention in mentions(text, alone=True)]
    outside = list(mentions(rest, alone=not brackets))
    if [mention.unit.lower() for mention in inside] == ["therm"] and _best(outside, 1):
        inside = []  # short for thermal
    for text in (*brackets, rest):
        if unit_text.has_multiplier(text) and not list(mentions(text, alone=True)):
            return [header]
    if inside and re.search(r"\bper (?:day|week|month|year|m2|sq)", rest, re.I):
        return [header]
    odd = [
        text
        for text in brackets
        if not list(mentions(text)) and (unit_text.may_be_a_unit(text) or is_price(text))
    ]
    doubt = [header] if unit_text.may_be_a_unit(rest) else []
    return (
        _best(inside, 2)
        or _best(outside, 0)
        or odd[:1]
        or _best(outside, 2)
        or _best(inside + outside, 3)
        or doubt
        or [text for text in brackets if "/" in text][:1]
    )


def _in_titles(cells: list[Any]) -> list[str]:
    """List the units that titles name. One after a number is a rating or a street."""
    stated = [found[1] for cell in cells if (found := _STATED.search(str(cell)))]
    stated += [str(cell) for label, cell in itertools.pairwise(cells) if _is_label(label)]
    if named := [unit for text in stated for unit in units_in(text) if not _is_rating(text)]:
        return list(dict.fromkeys(named))
    bracketed = [text for cell in cells for text in _BRACKETS.findall(str(cell))]
    if multiples := [b for b in bracketed if unit_text.has_multiplier(b) and list(mentions(b))]:
        return units_in(multiples[0])
    return _best((m for cell in cells for m in mentions(cell, True) if not m.after_number), 2)


def _is_label(cell: Any) -> bool:
    return bool(re.fullmatch(r"(units?|einheit|uom|unit of measure)\W*", str(cell), re.I))


def _is_rating(text: str) -> bool:
    return any(m.after_number for m in mentions(text)) and not unit_text.has_multiplier(text)


def unit_of(
    header: str, beside: Iterable[str], titles: Iterable[Iterable[Any]], source: str
) -> str:
    """Return the unit in a header, else in a column of units, else in the first titles with one.

    What looks like a unit but is not known comes back too, so that it can be refused.
    """
    money = bool(_ABOUT_MONEY.search(header))

    def fitting(found: Iterable[str]) -> list[str]:
        # A "tariff" may head the energy that was used at that tariff.
        tariff = bool(re.search("tarif", header, re.I))
        return [unit for unit in dict.fromkeys(found) if is_price(unit) == money or tariff]

    labels = (_best(mentions(cell, True), 2) or [cell] for cell in beside if cell)
    own, labelled = units_in(header), fitting(label[0] for label in labels)
    titled = (fitting(_in_titles(list(cells))) for cells in titles)
    unknown = [text.strip() for text in _BRACKETS.findall(header)[-1:]]
    found = own or labelled or next(filter(None, titled), unknown or [""])
    if len(found) > 1:
        advice = (
            "Convert its rows to one, or pick some with the option where."
            if found is labelled
            else "Choose with the option unit."
        )
        raise InputError(f"{source} names the units {found} for {header!r}. {advice}")
    return found[0]


def _physical(unit: str) -> re.Match[str] | None:
    short = unit_text.as_symbols(unit)
    found = None if re.search("mW|mJ", short) else re.fullmatch(PHYSICAL, short.lower())
    unusable = found and ((found["power"] and found["per"]) or float(found["times"] or 1) == 0)
    return None if unusable else found


def _period(unit: re.Match[str]) -> pd.Timedelta | None:
    """Return the time in a rate such as GJ/h. With none, energy is that of one row."""
    per = unit["per"] or unit["hourly"] or ""
    return HOUR if per.startswith("h") else HOUR / 3600 if per == "s" else None


def is_physical(unit: str) -> bool:
    """Say whether a unit is a known one of power or energy."""
    return _physical(unit) is not None


def is_energy(unit: str) -> bool:
    found = _physical(unit)
    return bool(found and found["energy"] and not _period(found))


def heat_content_advice(unit: str) -> str:
    """Say how to give the energy in a volume or a mass. Any other unit gets no advice."""
    text = unit_text.spelt_short(unit)
    for pattern, (name, contents) in _HEAT_CONTENTS.items():
        found = re.search(rf"(?<![^\W\d_])(?:{pattern})(?:s|([hm]))?(?![^\W\d_])", text, re.I)
        if not found:
            continue
        rate = re.match(r" ?(?:/|per) ?(h|min)", text[found.end() :], re.I)
        per = (found[1] or (rate[1] if rate else "")).lower()[:1]
        one, times, to = {
            "": (name, 1, "kWh"),
            "h": (f"{name} an hour", 1, "kW"),
            "m": (f"{name} a minute", 60, "kW"),
        }[per]
        examples = (f"'{size * times:g} x {to}' for {fuel}" for fuel, size in contents.items())
        scaled = unit_text.has_multiplier(text[: found.start()] + text[found.end() :])
        return (
            "A volume or a mass needs its heat content. Set the option unit to what 1 in the "
            f"column stands for. One {one} is about {' or '.join(examples)}"
            f"{', before the factor in the header' if scaled else ''}."
        )
    return ""


def kilowatts_per(unit: str, step: pd.Timedelta, source: str) -> float:
    """Return the mean kW that 1 of a unit of power, or of energy per step, stands for."""
    if not (found := _physical(unit)):
        ways = (way for sign, way in _WAYS_OUT.items() if re.search(sign, unit, re.I))
        way_out = heat_content_advice(unit) or next(ways)
        raise InputError(f"{source}: the unit {unit!r} is not known. {way_out}")
    times = float(found["times"] or 1)
    if found["power"]:
        return times * KILOWATTS[found["power"]]
    minutes = re.match(r"\d+", found["per"] or "")
    if minutes and int(minutes[0]) != step.total_seconds() / 60:
        raise InputError(
            f"{source}: the unit is {unit!r}, but the rows are {step.total_seconds() / 60:g} "
            "minutes apart. Set the option unit to a power, or to the energy of one row."
        )
    return times * _KILOWATT_HOURS[found["energy"]] * (HOUR / (_period(found) or step))


def price_per_kwh(unit: str, source: str) -> float:
    """Return the price of a kWh, in whole currency, that 1 of a unit stands for."""
    if not unit:
        return 1.0
    if not (found := re.fullmatch(PRICE, unit.lower())):
        raise InputError(
            f"{source}: the price unit {unit!r} is not known. Set the option unit to one like "
            "$/kWh, ct/kWh or EUR/MWh."
        )
    in_cents = re.fullmatch(r"ct|cents?|c|p|¢|rp", found["money"])
    return (0.01 if in_cents else 1) / _KILOWATT_HOURS[found["of"]]
