"""Bills in the layouts that suppliers and people give them."""

import datetime as dt

import numpy as np
import openpyxl
import pandas as pd
import pytest

from meterfiles import InputError
from meterfiles.bills import read_bills

GAS = [30000, 27000, 22000, 15000, 9000, 6000, 0, 5200, 7000, 13000, 21000, 28000]
THERM = 29.307107
NAMES = {
    "de": "Januar Februar März April Mai Juni Juli August September Oktober November Dezember",
    "fr": "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc.",
    "es": "ene feb mar abr may jun jul ago sep oct nov dic",
    "it": "gen feb mar apr mag giu lug ago set ott nov dic",
    "nl": "jan feb mrt apr mei jun jul aug sep okt nov dec",
    "pl": "sty lut mar kwi maj cze lip sie wrz paź lis gru",
}


def rows(form, year=2023, factor=1):
    """Write a row for each month, from its first day `a`, its last `z` and the next one `n`."""
    for m, gas in enumerate(GAS):
        a = dt.date(year, m + 1, 1)
        n = (a + dt.timedelta(31)).replace(day=1)
        yield form.format(
            **{language: names.split()[m] for language, names in NAMES.items()},
            **{"a": a, "z": n - dt.timedelta(1), "n": n, "days": (n - a).days, "m": m + 1},
            **{"g": gas * factor, "m3": gas / 10, "th": gas / THERM, "cost": gas / 20 + 30.25},
            **{"old": 50000 + sum(GAS[:m]), "new": 50000 + sum(GAS[: m + 1]), "el": 4000 + m % 3},
            serial=(a - dt.date(1899, 12, 30)).days,
        )


@pytest.fixture
def read(tmp_path):
    def of(*lines, **options):
        (tmp_path / "b.csv").write_text("\n".join(lines), encoding="utf-8")
        return read_bills(tmp_path / "b.csv", **options)

    return of


@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("Month,Gas,Unit", "{a:%Y-%m},{th},therms"),
        ("Month,Power,Unit,Gas,Unit", "{a:%Y-%m},{el},kWh,{th},therms"),
        ("Month,Usage,UOM,Cost", "{a:%b-%y},{th},Therms,${cost}"),
        ("Month,Gas", "{a:%Y%m},{th} therms"),
        ("Month,Gas,Cost\n,therms,£", "{a:%B},{th},{cost}"),
        (",Electricity,Gas\nMonth,kWh,kWh", "{a:%B},{el},{g}"),
        ("Account,12345\nPrinted,2024-01-09\nUnit: therms\nMonth,Gas", "{a:%b %Y},{th}"),
        ("Gas bills\nMonth,Gas (kWh/month),Remark", "{a:%Y-%m},{g},"),
        ("Month no,Gas", "{m},{g}"),
        ("Gas month,Gas", "{m},{g}"),
        ("2023 Gasverbrauch\nMonat;Gas", "{de};{g},0"),
        ("Supplier,Month,Gas", "Acme Power,{m},{g}"),
        ("Month,2022 kWh,2023 therms", "{a:%b},{g},{th}"),
        ("Year,Month,Gas", "2023,{m},{g}"),
        ("Year,Month,Day,Gas", "2023,{m},1,{g}"),
        ("Invoice,Account,Month,Consumption", "{m},778899,{a:%b},{g}"),
        ("Date,Gas", "{serial},{g}"),
        ("Date,Gas", "{a:%Y%m%d},{g}"),
        ("Date,Gas", "{a:%m/%d/%Y},{g}"),
        ("Date,Gas", "{z:%d.%m.%y},{g}"),
        ("Date,Gas", "{a} 00:00:00,{g}"),
        ("Read date,Gas", "{n:%d/%m/%Y},{g}"),
        ("Ablesedatum;Verbrauch kWh", "{n:%d.%m.%Y};{g}"),
        ("Invoice date,Due date,Gas", "{n},{n:%Y-%m}-28,{g}"),
        ("Read on,Days,Gas", "{z},{days},{g}"),
        ("Date,Days,Gas", "{n},{days},{g}"),
        ("Date,Days,Gas", "{a},{days},{g}"),
        ("Kind,Gas,To,From", "bill,{g},{z},{a}"),
        ("Bill date,Start,End,Gas", "{n:%Y-%m}-09,{a},{n},{g}"),
        ("a,b,c", "{a},{z},{g}"),
        ("", "{a},{z},{g}"),
        ("Zeitraum;Gas", "{a:%d.%m.} - {z:%d.%m.%Y};{g}"),
        ("Period,Gas", "{a:%d %b %Y} to {z:%d %b %Y},{g}"),
        ("Du;Au;Consommation (kWh PCS);Montant", "1er {fr} 2023;{days} {fr} 2023;{g};{cost}"),
        ("Monat;Strom kWh;Gas m3;Gas kWh;Brennwert;Betrag", "{de};{el};{m3};{g};10;{cost}"),
        ("Month,Gas (m3),Energy (kWh),Water (m3)", "{m},{m3},{g},{el}"),
        ("Month,Gas kWh,Gas therms,Gas cost", "{m},{g},{th},{cost}"),
        ("Month,Electricity (kWh),Heating (kWh),Degree days", "{m},{el},{g},{m3}"),
        ("Mes;Importe;Consumo", "{es}-23;{cost};{g}"),
        ("Mese;Gas", "{it} 2023;{g}"),
        ("Maand;Verbruik;Kosten", "{nl};{g};{cost}"),
        ("Miesiąc;Gaz", "{pl};{g}"),
        ("From,To,Previous reading (kWh),Present reading (kWh)", "{a},{z},{old},{new}"),
        ("Month,Previous,Present,Used (kWh)", "{m},{old},{new},{g}"),
        ("Read date,Meter reading (kWh)\n2023-01-01,50000", "{n},{new}"),
        ("Monat;Zählerstand [kWh]\n12.2022;50000", "{a:%m.%Y};{new}"),
        ("Month,Fuel,kWh", "{a:%Y-%m},Gas,{g}\n{a:%Y-%m},Electricity,{el}"),
        ("Month,Meter,kWh", "{a:%Y-%m},A,{g}\n{a:%Y-%m},B,0"),
        ("Month,2022,2023,Total", "{a:%b},{g},{g},{el}"),
        ("Month,2022,2023", "{m},{g},{g}"),
        ("Month,Gas 2022,Cost 2022,Gas 2023,Cost 2023", "{a:%b},{g},{cost},{g},{cost}"),
    ],
)
def test_a_layout_gives_each_months_gas(read, header, form):
    year = read(header, *rows(form))
    assert year.months == pytest.approx(GAS, rel=1e-6)
    assert all(note.startswith("b.csv: ") for note in year.notes)


@pytest.mark.parametrize(
    ("header", "form", "message"),
    [
        *(
            (f"Month;{word}", "{m};{g}", "looks like money")
            for word in (
                "Gaskosten",
                "Coût",
                "Importo",
                "Gas (EUR)",
                "Amount due",
                "Kwota",
                "Spend",
            )
        ),
        ("Month,Amount", "{m},{cost}", "looks like money"),
        ("Month,Gas", "{m},£{g}", "looks like money"),
        ("Month,Gas,Unit", "{m},{g},EUR", "looks like money"),
        ("Month,Gas,Currency", "{m},{g},EUR", "looks like money"),
        ("Gas costs\nMonth,Gas", "{m},{g}", "looks like money"),
        ("Month,Electricity (kWh)", "{m},{el}", "looks like electricity"),
        ("Month,Electricity (kWh),Guests", "{m},{el},{g}", "option column"),
        ("Month,Electricity (kWh),Heating (m3)", "{m},{el},{m3}", "heat content"),
        ("Month,kWh,m3", "{m},{el},{m3}", "option column"),
        ("Month,Gas,Unit", "{m},{m3},ccf", "30.4 x kWh"),
        ("Month,Gas\n,m3", "{m},{m3}", "heat content"),
        ("Gas in m³\nMonth,Gas", "{m},{m3}", "heat content"),
        ("Month,Gas (kW)", "{m},{g}", "a bill is an energy"),
        ("Month,Gas (kWh),Unit", "{m},{g},therms", "names the units"),
        ("Month,Average daily kWh", "{m},{g}", "an amount a day"),
        ("Bill no,Gas", "{m},{g}", "no column of months"),
        ("Month,Gas kWh", "{a:%Y-%m},{new}", "option cumulative"),
        ("Month,Meter reading kWh", "{a:%Y-%m},{new}", "January. The first reading only opens"),
        ("Month,Previous reading,Present reading", "{m},{old},{new}", "has no unit"),
        ("Month,Reading,Used", "{m},{new},{g}", "what the meter counted"),
        ("Date,Gas", "{n},{g}", "option stamps"),
        ("Month,Gas", "{a:%Y-%m},{g}\n{a:%Y-%m},{g}", "line 3 comes twice"),
        ("Month,Gas", "{a:%b},{g}\n{a:%b},{el}", "Add the years"),
        ("Month,Case,Gas", "{a:%Y-%m},actual,{g}\n{a:%Y-%m},plan,{el}", "Case=actual"),
        ("Month,Gas", "{a:%b},{g},000", "3 cells under a header of 2"),
    ],
)
def test_what_is_unclear_is_refused(read, header, form, message):
    with pytest.raises(InputError, match=message):
        read(header, *rows(form))


@pytest.mark.parametrize(
    ("header", "form", "options"),
    [
        ("Month,Gas (m3),Gas (kWh)", "{m},{m3},{el}", {"unit": "10 x kWh"}),
        ("Month,Gas,Unit", "{m},{m3},m3", {"unit": "10 x kWh"}),
        ("Date,Gas", "{n},{g}", {"stamps": "end"}),
        ("Month,Gas kWh\n2022-12,50000", "{a:%Y-%m},{new}", {"cumulative": True}),
        ("Month,Case,Gas", "{m},actual,{g}\n{m},plan,{el}", {"where": "Case=actual"}),
        ("Month,Boiler,Kitchen", "{m},{g},0", {"column": ["Boiler", 3]}),
    ],
)
def test_an_option_settles_it(read, header, form, options):
    assert read(header, *rows(form), **options).months == pytest.approx(GAS)


def test_units_may_differ_by_row(read):
    lines = [*rows("{m},{m3},m3")][:3] + [*rows("{m},{th},therms")][3:]
    assert read("Month,Gas,Unit", *lines, unit="10 x kWh").months == pytest.approx(GAS)
    with pytest.raises(InputError, match=r"line 2.*heat content"):
        read("Month,Gas,Unit", *lines)


def test_years_are_averaged_and_every_row_that_is_left_out_is_named(read):
    first, second = [*rows("{a:%Y-%m},{g},", 2022)], [*rows("{a:%Y-%m},{g},estimate", factor=3)]
    lines = [*first, "Total 2022,183200", "New boiler", *second, "2024-01,,", ",732800"]
    year = read("Month,Gas kWh,Remark", *lines)
    assert year.months == pytest.approx(2 * np.array(GAS))
    assert "lines 14, 15, 29" in year.notes[1]
    assert "no amount: line 28" in year.notes[2]


@pytest.mark.parametrize("at", [0, 5, 11])
@pytest.mark.parametrize("row", ["{month},", "{month},n/a", "{month},12x4", "Jnu,500", ",500"])
def test_a_faulty_row_is_refused_with_its_line(read, at, row):
    lines = [*rows("{a:%Y-%m},{g}")]
    lines[at] = row.format(month=lines[at][:7])
    with pytest.raises(InputError, match=f"line {at + 2}"):
        read("Month,Gas", *lines)


def test_gaps_fills_a_missing_month_and_says_so(read):
    year = read("Month,Gas kWh", *rows("{a:%Y-%m},{new}"), cumulative=True, gaps="interpolate")
    assert year.months == pytest.approx([27500, *GAS[1:]])
    assert "January is filled" in year.notes[-1]


def test_readings_in_the_middle_of_the_month_keep_the_years_gas(read):
    lines = [*rows("{a:%Y-%m}-17,{g}")]
    year = read("Read date,Gas", *lines)
    assert sum(year.months) == pytest.approx(sum(GAS))
    assert year.months[0] == pytest.approx((16 * 30000 + 15 * 27000) / 31)
    with pytest.raises(InputError, match="Nothing covers 2023-03-17"):
        read("Read date,Gas", *lines[:3], *lines[4:])


@pytest.mark.parametrize(
    ("header", "step", "late"),
    [
        ("date,gas (kWh)", "D", 0),
        ("Week commencing,kWh", "7D", 0),
        ("Week ending,kWh", "7D", 6),
        ("Read date,kWh", "7D", 7),
        ("time,gas (kWh)", "h", 0),
    ],
)
def test_days_weeks_and_hours_add_up_to_months(read, header, step, late):
    times = pd.date_range("2023", "2024", freq=step, inclusive="left")
    hours = (times[1] - times[0]) / pd.Timedelta(hours=1)
    rate = np.where(times < "2023-10-01", 5, 8)  # 39 whole weeks
    stamps = times + pd.Timedelta(days=late)
    months = read(header, *(f"{t},{r * hours}" for t, r in zip(stamps, rate, strict=True))).months
    assert months[8:10] == pytest.approx([5 * 720, 8 * 744])


def test_a_workbook_may_have_a_row_for_each_year(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Gas in MWh"])
    book.active.append(["Year", *NAMES["de"].split(), "Total"])
    for year, factor in ((2022, 1), (2023, 3)):
        book.active.append([year, *(factor * gas / 2000 for gas in GAS), 1])
    book.active.append([2024, 30, 27])
    book.save(tmp_path / "b.xlsx")
    assert read_bills(tmp_path / "b.xlsx").months == pytest.approx(GAS)


def test_twelve_numbers_may_stand_in_a_row_or_a_column(read):
    assert read(",".join(map(str, GAS))).months == tuple(GAS)
    assert read(*map(str, GAS)).months == tuple(GAS)
    with pytest.raises(InputError, match="option cumulative"):
        read(*[*rows("{new}")][::-1])
    assert "taken as kWh" in read("gas", *map(str, GAS)).notes[1]
