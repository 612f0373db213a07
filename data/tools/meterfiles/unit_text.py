"""Find the units that a header or a title names, and the text that may be one."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

ENERGY = r"[kmgt]?wh|[kmgt]?j|[kmg]?cal|(?:mm|k)?btu|therms?|dth"
POWER = r"[kmg]?w|mbh"
MONEY = r"us\$|[$€£¥]|usd|euro?|gbp|chf|cny|dkk|nok|sek|pln|yen|jpy|ct|cents?|c|p|¢|rp"
PRICE = (
    rf"(?P<money>{MONEY})(?: ?/ ?|[ _]per[ _]|_(?=[kmg]?wh)|(?<=[a-z]{{3}})[ _])(?P<of>{ENERGY})"
)
PHYSICAL = (
    rf"(?:(?P<times>\d+(?:\.\d+)?(?:e[+-]?\d\d?)?) x )?(?:(?P<energy>{ENERGY})|(?P<power>{POWER}))"
    r"(?:[ _]?(?:el?|th|therm)|(?<=w)t|(?<=wh)[ts])?"
    r"(?:(?: ?/ ?|[ _]per[ _])(?P<per>h|hr|hour|s|\d+ ?min|interval)|_(?P<hourly>h|hr))?"
)
_START, _END = r"(?<![^\W\d_])", r"(?![^\W\d_])"
_ANY = re.compile(rf"{_START}(?:{PRICE}|{PHYSICAL}){_END}", re.I)
_PREFIXES = {"kilo": "k", "mega": "M", "giga": "G", "tera": "T", "milli": "m", "": ""}
_PREFIXES |= {"к": "k", "м": "M", "г": "G", "千": "k", "兆": "M", "吉": "G"}
_NAMES = {
    r"watt?s?[ _-]?(?:hours?|hrs?|stunden?|heures?|uur|ora|timer|timmar)": "Wh",
    r"vatios?[ -]hora|вт[ ·⋅*.-]?ч(?:ас)?|瓦[时時]": "Wh",
    r"watts?|vatios?|вт|瓦": "W",
    r"joules?|дж|焦耳?": "J",
    r"[ck]alorie[sn]?|кал": "cal",
}
_LOAD = (
    r"heat(?:ing)?|cool(?:ing)?|load|use|used|usage|energ(?:y|ie)|power|elec(?:tric(?:ity)?)?|gas"
    r"|demand|consumption|(?:im|ex)port|total|peak|system|steam|meter|value|net|grid|site|pv|wind"
    r"|solar|avg|sum|verbrauch|leistung|strom|w(?:ä|ae)rme|last|bezug|z(?:ä|ae)hler"
)
_SHORT = r"[kmgt]?wh|[kmg]?w|[kmgt]?j|therms|dth|mbh|m3|ccf|kva"
_RESPELT = [
    (rf"(?i){_START}({_SHORT})(?={_LOAD})", r"\1 "),
    (rf"{_START}((?i:{_SHORT}))(?=[A-Z][a-z]{{2}})", r"\1 "),
    (rf"(?i)({_LOAD})(?=(?:t?j|dth|mbh|mbtu){_END})", r"\1 "),
    (r"(?i)\bde[ck]atherms?\b", "Dth"),
    (r"(?i)\b(?:bh|h|l|p|a)kw\b|\bbmw\b", lambda m: m[0][:-1] + "ŵ"),  # names, such as BHKW
    (r"(?<=[a-z]{2})(?=[KMGT][Ww][Hh]?(?![a-z])|[KMGT][Jj](?![a-z])|[KMG][Cc]al|MM?B[Tt])", " "),
    (r"(?<=[a-z])(?<![km])(?<!\b[hdc])(?<!\bda)(?=Wh?(?![a-z])|J\b|B[Tt][Uu])", " "),
    (r"(?<=[a-z]{2})(?=Therms|Dth|MBH)", " "),
    (r"(?<=[A-Z])(?=kW)|(?<=[a-z]{2})(?=Per[A-Z\d]|[Mm]3|CCF|Ccf|K[Vv][Aa]|Tons?\b)", " "),
    (r"(?i:(?<=[kmg]wh)|(?<=[kmg]w)|(?<=gj)|(?<=per))(?=[A-Z][a-z]{2})", " "),
    (r"(?i)(?<![^\W\d_])([kmg]|mm)[ -](?=(?:wh?|btu)\b)", r"\1"),
    (r"(?i)(?<![^\W\d_])([kmg]?w)[ _·⋅*.-]?(?:h|hrs?|hours?)(?![^\W\d_])", r"\1h"),
    (r"(?i)(?<=btu)(?:h|[ -]hr?)\b", "/h"),
    (r"(?i)(?<=btu)s\b", ""),
    (r"(?i)(?<=wh/)hh\b", "30min"),
    (r"(?<=[a-z])(?=(?:Eur|EUR|Usd|USD|Gbp|GBP|Chf|CHF|Ct|Cents?)(?![a-z]))", " "),
    (r"(?<=[^\x00-\u2e7f])(?=[A-Za-z])|(?<=[A-Za-z])(?=[^\x00-\u2e7f])", " "),  # 需要kW
]
_JOINED = re.compile(
    rf"([^\W\d_]+?)([kmgt]?wh|[kmg]?w|[kmg]j|[kmg]cal|mmbtu|[km]?btu|therms){_END}", re.I
)
_MULTIPLES = {r"thousands?(?: of)?|tsd\.?|tausend|тыс\.?|千": 1000, "万": 10**4}
_MULTIPLES |= {r"millions?(?: of)?|millionen|mio\.?|млн\.?|百万": 10**6}
_MULTIPLIER = re.compile(
    rf"thousand|tausend|hundred|[mb]illi(?:on|ard|er)|[万萬千百億亿]|тыс|млн|{_START}(?:tsd|mio|mrd|mln"
    rf"|mn|bn|mil|mill|miles|mila|migliaia|tys|tis|tusen|duizend|lakhs?|crores?|tenths?|scaled){_END}"
    rf"|(?:(?<!ma)(?<!inde)x|[×*/÷]) ?(?:10+|0[.,]\d+)(?![\d,.]* ?min|\d)"
    r"|10 ?(?:\^|\*\*)|(?<!\w)1e[+-]?\d"
    r"|(?<![\d,.])['’]?000(?!\d)|(?<![\w.,])1[,. ]?000(?:[,. ]?000)*(?!\d)|^k$",
    re.I,
)
_MAY_BE_A_UNIT = re.compile(
    rf"{_START}(?:[kmg]w(?!p\b)|[kmgt]j|twh|kva|ccf|m3|therms|mbh|dth)|(?<!g)mbh\b|(?<!wi)dth\b|tj\b|"
    r"[kmg]wh|btu|[kmg]cal|watt|joule|kvar|[°%]"
    rf"|{_START}(?:[kmg]?va[rh]{{1,2}}|[kmg]va|[kmg]wp|[kmg]w[ad]c?|[kmg]?ws|pj|pwh|tw|[ns]?m\^?3|cbm|[cmh]cf"
    r"|(?:mm|[mk])?s?cf[hm]?|cu\.? ?ft|smc|kubikmeter|ltr|dam3"
    r"|ft3|cubic|[km]?lbs?|kg|tons?|tonnes?|tonhrs?|rth?|[km]?toe|lit(?:er|re)s?|gal"
    rf"|gallons?|[gl]pm|b?hp|amps?|amperes?|volts?|pu|percent|pct|pulses?|impulse|thm){_END}"
    rf"|{_START}(?:[tlm]|kg)/[hs]\b|(?<=[a-z])(?:m3|kvah?|ccf)\b"
    rf"|(?:[a-z]{{2}}(?:[eo]r|[ae]l|ic|ing|ion|ity|ant|mp|ine)|chp)[wj]{_END}"  # boilerw, not flow
    rf"|(?:{_LOAD}|current|\bin)[ _][klt]$|current[ _]a$",
    re.I,
)
_LABEL = rf"(?:{_LOAD}|phase|feeder|channel|line|building|circuit|zone|area|no\.?|nr\.?|#)"


@dataclass(frozen=True)
class Mention:
    """`rank`: 0 beyond doubt, 1 after a label's number, 2 not understood, 3 perhaps no unit."""

    unit: str
    rank: int
    after_number: bool = False


@lru_cache(1024)
def spelt_short(cell: str) -> str:
    """Write "kW h", "kilowatt-hours" and "UseKwh" so that kWh stands as a word."""
    text = re.sub("(?<=10)(?=[⁻²³⁴⁵⁶⁹])", "^", cell[:1000])
    text = unicodedata.normalize("NFKC", text)
    for name, symbol in _NAMES.items():
        prefixes = "|".join(filter(None, _PREFIXES))
        pattern = rf"(?:({prefixes})[ -]?|{_START}|(?<=[a-z])(?-i:(?=[A-Z])))(?:{name}){_END}"
        for found in reversed(list(re.finditer(pattern, text, re.I))):
            before = re.sub(r"(?<=[^\W\d_])$", " ", text[: found.start()])
            text = before + _PREFIXES[(found[1] or "").lower()] + symbol + text[found.end() :]
    for pattern, replacement in _RESPELT:
        text = re.sub(pattern, replacement, text)  # type: ignore[call-overload]
    text = re.sub(r"(?i)\b([kmg]wh)(?=[a-z]{3})(?!therm|per|eat|igh|our|ot)", r"\1 ", text)
    return _JOINED.sub(_parted, text)


def _parted(found: re.Match[str]) -> str:
    """Part "heatkwh" and "heatingwh", but not a word that may own the unit's first letter."""
    stem, unit = found.groups()
    if _ANY.fullmatch(found[0]):
        return found[0]
    for word, rest in ((stem, unit), (stem + unit[0], unit[1:])):
        if re.search(rf"(?:{_LOAD})$", word, re.I) and _ANY.fullmatch(rest):
            return f"{word} {rest.upper() if rest == 'w' else rest}"
    plain = re.match(r"kw|gj|[kg]cal|mmbtu|therms", unit, re.I) or unit[:2] == "MW"
    owned = unit[0] in "kK" and re.search(r"(?:c|n|r|ea|ee)$", stem, re.I)
    return f"{stem} {unit}" if plain and not owned else found[0]


def is_unit(text: str) -> bool:
    return bool(_ANY.fullmatch(spelt_short(text) if 0 < len(text) < 40 else text))


def without_units(text: str) -> str:
    short = spelt_short(text)
    if not any(mention.rank < 2 for mention in mentions(text)):
        return text
    bare = re.sub("|".join(_MULTIPLES), "", _ANY.sub("", short), flags=re.I)
    return bare.replace("Kŵ", "KW").replace("Mŵ", "MW").replace("ŵ", "w")


def mentions(cell: Any, alone: bool = False) -> Iterator[Mention]:
    """Yield each unit in a text. One that stands `alone`, as in brackets, needs less evidence."""
    text = spelt_short(str(cell)).strip()
    for found in _ANY.finditer(text):
        unit, before, after = found[0], text[: found.start()], text[found.end() :]
        for words, factor in _MULTIPLES.items():
            if multiple := re.search(rf"{_START}(?:{words})[ _]*$", before, re.I):
                unit, before = f"{factor} x {unit}", before[: multiple.start()]
                break
        number = re.search(r"(?<![^\W_])(\d[\d.,]*)\s?$", before)
        if unit.lower() == "w" and after.startswith("/") and not re.match(r"/ ?m\^?2|/k", after):
            continue  # w/ and w/o
        if (
            _MULTIPLIER.search(f"{before} {after}")
            or re.match(r" ?/|[ _]?per(?![a-z])|_(?:m2|sqm|d|day|a|yr)\b", after, re.I)
            or re.search(
                r"(?:[$€£¥]|(?<![^\W_])(?:per|k|mm?|kilo|mega|(?-i:T)))[ _/]*$", before, re.I
            )
            or (unit != found[0] and (number or re.search(r"\bten\W*$", before, re.I)))
        ):
            yield Mention(text, 2, bool(number))
        elif _is_weak(unit, before, after, alone):
            yield Mention(text, 3, bool(number))
        elif number:
            sure = _is_label(number[1], before[: number.start()], found)
            yield Mention(unit if sure else text, 1 if sure else 3, True)
        else:
            yield Mention(unit, 0)


def _is_weak(unit: str, before: str, after: str, alone: bool) -> bool:
    """Say whether a short unit may be something else: wing J, or therm for thermal."""
    if unit.lower() in ("therm", "cal"):
        return not ((alone and not before) or re.search(r"\bin $", before)) or bool(after)
    if unit.lower() not in ("w", "j"):
        return False
    introduced = re.search(rf"(^|[(\[_:=/,]|\bin|{_LOAD})\s*$", before, re.I)
    return not (introduced or (unit == "W" and not after)) or after.startswith(".")


def _is_label(number: str, before: str, unit: re.Match[str]) -> bool:
    """Tell the 2 of "Meter 2 kWh" from a rating, as in "CHP 2 MW", and from a multiple."""
    if not re.search(r"[^\W\d_]", before):
        return bool(re.fullmatch(r"\d+\.\d+\.\d+", number))  # a register's code
    if number == "10" and re.search(r"(?:meter|hler|building|feeder|channel)[ _-]*$", before, re.I):
        return True
    if re.fullmatch(r"10+|0[.,]\d+", number):
        return False
    labelled = re.search(rf"{_LABEL}[ _-]*$", before, re.I)
    small = len(number) == 1 and unit[0].lower() == "kw"
    return bool(unit["energy"] or unit["of"] or labelled or small)


def as_symbols(unit: str) -> str:
    """Write "thousand kilowatt-hours" and "1000*kWh" as "1000 x kWh"."""
    text = spelt_short(re.sub(r"(?<=\d) ?[x×*] ?", " x ", unit)).strip()
    for words, factor in _MULTIPLES.items():
        text = re.sub(rf"^(?:{words}) *", f"{factor} x ", text, flags=re.I)
    return text


def has_multiplier(text: str) -> bool:
    return bool(_MULTIPLIER.search(spelt_short(text).strip()))


def may_be_a_unit(text: str) -> bool:
    """Say whether a text with no known unit holds something like one."""
    short = re.sub(r"(?i)\d ?[kmg]wp", "", spelt_short(text))  # the rating of a PV plant
    joined = (found[2] for found in _JOINED.finditer(short))
    return bool(_MAY_BE_A_UNIT.search(short)) or any(len(unit) > 1 for unit in joined)
