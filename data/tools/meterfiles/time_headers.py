"""What a header says about the time."""

import re
from functools import lru_cache

_START = re.compile(
    r"(?<![a-z])(start|begin|beginn|anfang|from|von|début|debut)|(start|beginn)\b|開始|开始", re.I
)
_END = re.compile(
    r"(?<![a-z])(end|ende|ending|ended|he|to|until|bis|fin)(?![a-z])|endtime|endzeit|enddat"
    r"|終了|结束",
    re.I,
)
_ROLES = {  # of several words in one header, the role listed first counts
    "minute": "minute minutes min mins minuten minuto minuut mi 分 分钟",
    "second": "second seconds sec secs s sekunde sekunden 秒",
    "hour": "hour hours hr hrs h hh he stunde stunden std heure hora ora uur godzina час 時 时 "
    "小时",
    "interval": "interval intervall intervalle intervalo period periode période periodo slot step "
    "timestep timeslot zeitschritt quarter quarterhour viertelstunde qh halfhour sp ptu isp mtu "
    "コマ 時刻コード 时段",
    "time": "time t ts timestamp stamp datetime unix epoch unixtime zeit uhrzeit zeitstempel "
    "zeitpunkt temps horodate horodatage tiempo tempo tijd tid aika czas čas время hhmm "
    "日時 時刻 時間 时间 时刻 日期时间",
    "date": "date datum fecha dato дата 日付 年月日 日期",
    "day": "day dd dy tag jour dia día giorno dag 日",
    "month": "month mo mon monat mois mes mese maand 月",
    "year": "year yr yyyy jahr année annee año ano anno jaar 年",
}
_ROLE_OF = {word: role for role, words in _ROLES.items() for word in words.split()}
_FILLER = re.compile(
    r"of|the|in|and|und|de|du|des|no|nr|num|number|index|id|local|utc|gmt|cet|ms|excel|serial"
    r"|settlement|trading|delivery|reading|elapsed|simulation|start|starting|begin|beginn|beginning"
    r"|end|ende|ending|from|to|von|bis"
)


def words(header: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header)


def marks(header: str) -> str | None:
    """Return "start" or "end" if the header names an end of the interval."""
    text = words(header)
    return "start" if _START.search(text) else "end" if _END.search(text) else None


@lru_cache(maxsize=4096)
def role(header: str) -> str:
    """Return the part of the time that a header names, or "" if it names anything else too."""
    text = re.sub(r"(quarter|half)[\W_]*hour", "interval", words(header[:200]).lower())
    name = re.split(r"[(\[]", text)[0]
    found = {
        _ROLE_OF.get(w, "") for w in re.findall(r"[^\W\d_]+", name) if not _FILLER.fullmatch(w)
    }
    if not found or "" in found:
        return ""
    if "interval" in found and re.search(r"\d", name):  # "15 min interval"
        return "interval"
    if found == {"time"} and (unit := re.search(r"[(\[](h|hr|hours?|min\w*|s|sec\w*)[)\]]", text)):
        return _ROLE_OF.get(unit[1], "time")
    return next(part for part in _ROLES if part in found)
