"""What the words on a bill mean, in the common European languages."""

import re
import unicodedata
from functools import lru_cache

from meterfiles import encodings, time_headers, units

_MONTHS = (
    "january januar janner jaenner janvier enero gennaio januari janeiro styczen stycznia leden "
    "tammikuu ianuarie январь",
    "february februar feber fevrier febrero febbraio februari fevereiro luty lutego unor helmikuu "
    "februarie февраль",
    "march marz maerz mrz mars marzo maart mrt marco marts marzec marca brezen maaliskuu marcius "
    "martie март",
    "april avril abril aprile kwiecien kwietnia duben huhtikuu aprilis aprilie апрель",
    "may mai mayo maggio mei maio maj maja kveten toukokuu majus май",
    "june juni juin junio giugno junho czerwiec czerwca cerven kesakuu junius iunie июнь",
    "july juli juillet julio luglio julho lipiec lipca cervenec heinakuu julius iulie июль",
    "august aout agosto augustus augusti sierpien sierpnia srpen elokuu augusztus август",
    "september septembre septiembre settembre setembro wrzesien wrzesnia zari syyskuu szeptember "
    "septembrie сентябрь",
    "october oktober octobre octubre ottobre outubro pazdziernik pazdziernika rijen lokakuu "
    "octombrie октябрь",
    "november novembre noviembre novembro listopad listopada marraskuu noiembrie ноябрь",
    "december dezember decembre diciembre dicembre dezembro desember grudzien grudnia prosinec "
    "joulukuu decembrie декабрь",
)
# Each is searched in a header that is in lower case, without accents, and split into words.
_MEANINGS = {
    "gas": r"gas(?!t[eo]s?\b)|\bgaz|\bplyn|kaasu|metano|газ|\bl[pn]g\b|propan",
    "heat": r"heat|boiler|fuel|heiz|warme|kessel|chauff|calefac|riscald|verwarm|varme",
    "use": r"\bus(e|ed|age)\b|consum|consom|verbr[au]|forbru|zuzycie|spotreba|kulutus|energ"
    r"|quantit|menge|volum",
    "other": r"\b(el|elec|power|pv|solar|luz|luce|eau|agua|acqua|vand|vann|woda|voda|vesi)\b"
    r"|ele[ck]tr|\beletr|\belettr|stro+m|\bprad|sahko|\bel(for|anv)|water(?! (boiler|heat))"
    r"|wasser|vatten|sewer",
    "money": r"[$€£¥]|\b(eur|euros?|usd|gbp|chf|[sdn][eko]k|pln|czk|huf|ron|[ca][au]d|kr|zl|kc"
    r"|dollars?|pounds?|pence|vat|mwst|[ti]va|btw|ttc|tax(es)?|fees?|due|rate|spen[dt]|couts?"
    r"|charges?|charged|importe|importo|valor|cena|pris|hinta|balance)\b|cost|kost|koszt|custo"
    r"|kustann|naklad|price|preis|prix|precio|prezzo|preco|prijs|paid|\bpay|expen[sd]|betrag"
    r"|bedrag|montant|belo[pb]|kwota|castka|\bspes[ae]|\bgastos?\b|depense|zahlung|bezahlt|entgelt"
    r"|gebuhr|abschlag|ausgabe|\bpag(o|ado|ato|ar|are)\b|betaal|oplat|naleznos|steuer",
    "invoice": r"invoice|rechnung|fa[ck]tu|fatt?ura|bolletta|rekening|recibo",
    "sum": r"amount|total|\bbill(ed|s)?\b|\bsumm?[ea]?\b|\bnet(to)?\b|gross|brutto",
    "label": r"\b(no|nr|num|n|id|ref|reference|mprn|ean|account|konto|serial|code|zip|year|week"
    r"|kwoche)\b|number|numm?er|#|(rechnungs|zahler|kunden|vertrags|beleg)nr|kostenstelle",
    "aside": r"temp|°|degree|gradtag|\b([hc]dd|dju)\b|zustandszahl"
    r"|fa[ck]tor|coeffic|correction|multiplier|co2|carbon|emission|%|budget|forecast|target|\bm2\b"
    r"|(last|previous|prior) year|vorjahr",
    "content": r"\b(g?cv|pc[si])\b|calorific|(brenn|heiz)wert|heat(ing)? (content|value)",
    "daily": r"daily|(per|pro|par|/) ?(day|tag|jour|d)\b",
    "days": r"^(?!.*(degree|grad|heiz|heating)).*(days|tage|\bjours|\bdias|giorni|dag[ae][nr]?\b"
    r"|\bdni\b|duration|dauer)",
    "register": r"\bread(ing)?s?\b|register|counter|[ck]umul|running|index|stand\b|releve"
    r"|le[ct]tura|leitura|odczyt|stallning|lukema|to date",
    "previous": r"\b(prev|previous|prior|last|old|opening|start|begin|from|initial|alt|alter|von"
    r"|ancien|anterior|debut|oud|oude)\b|anfang|vorig|vorher|vorstand|preceden|beginn?stand",
    "present": r"\b(present|current|curr|this|new|closing|end|to|final|neu|neuer|ende|bis|nouvel"
    r"|nouveau|actuel|actual|attuale|fin|nieuwe?)\b|aktuell|huidig|ei?ndstand",
    "start": r"^(du|de|van|vanaf|dal|da|od|ab|vom|fra|fran)$|desde|inicio|inizio|commenc|^w ?/? ?c$"
    r"|week of|\b(begin|start)dat|\b(prev|previous|prior|last)\b",
    "end": r"^(au|a|tot|t/m|al|do|til|till|ate)$|hasta|\b(fine|fim|thru|through)\b|einddat",
    "read": r"\bread|ables|abgelesen|stichtag|releve|le[ct]tura|leitura|opname|odczyt|a[vf]l[ae]+s",
    "issued": r"\bbill(ed|ing)?\b|invoice|issue|statement|rechnung|fa[ck]tu|fatt?ura|emisi|emissi",
    "paid": r"\bdue\b|paid|\bpay|fa+e?llig|zahlung|echeance|vencim|scadenza|verval|export|creat",
    "month": r"month|monat|\b(mo|mon|mois|mes|mese|maand|manad|maned|miesiac|mesic|kuukausi)\b"
    r"|period|zeitraum|месяц",
    "year": r"\b(year|yr|fy|jahr|annee|an|ano|anno|jaar|ar|rok|vuosi|год)\b",
    "meter": r"meter|account|mprn|zahler|compteur|contador|contatore",
    "unit": r"\b(units?|uom|unite|unita|unidade?|eenheid|enhe[dt]|jednostka|measure)\b|einheit",
    "total": r"\b((sub|grand ?)?totale?s?|totaal|totalt|sum|suma|somme|somma|razem|celkem|yhteensa"
    r"|average|avg|mean|moyenne|media|min|max|minimum|maximum|annual|ytd)\b|summe\b|gesamt|mittel"
    r"|durchschnitt|^(year|jahr)\b",
}


@lru_cache(4096)
def _plain(text: str) -> str:
    letters = unicodedata.normalize("NFKD", time_headers.words(text[:200]).casefold())
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return bare.translate(str.maketrans("_łøæ", " loa")).strip()


def says(text: object, *meanings: str) -> bool:
    """Say whether a header or a label has a word with one of the `meanings`."""
    return any(re.search(_MEANINGS[meaning], _plain(str(text))) for meaning in meanings)


@lru_cache(1024)
def month_number(word: str) -> int:
    """Return the month that a name or its first letters stand for, or else 0."""
    # A few Polish or Czech letters do not show that a file is in their code page.
    spellings = (word, *encodings.in_other_code_pages(word, "cp1252"))
    return next(filter(None, (_month_spelt(_plain(spelling)) for spelling in spellings)), 0)


def _month_spelt(word: str) -> int:
    names = {name: number for number, row in enumerate(_MONTHS, 1) for name in _plain(row).split()}
    if word in names:
        return names[word]
    # The Finnish marraskuu must not make Mar ambiguous.
    found = {number for name, number in names.items() if name.startswith(word)}
    return 3 if word == "mar" else found.pop() if len(found) == 1 and len(word) > 2 else 0


def marks(header: str) -> str | None:
    """Return "start" or "end" if a header names that end of a bill's period."""
    if says(header, "start"):
        return "start"
    return time_headers.marks(header) or ("end" if says(header, "end") else None)


def is_measure(text: str) -> bool:
    """Say whether a cell is no more than a unit of energy, volume or mass."""
    text = text.strip("[]() ")
    volume = len(text) < 20 and not re.match(r"\d", text) and units.heat_content_advice(text)
    return bool(volume or (units.is_unit(text) and not units.is_price(text)))
