"""Random bills in random layouts give the gas of the days that they were made from."""

import csv
import random

import numpy as np
import openpyxl
import pandas as pd
import pytest

from meterfiles.bills import read_bills

DAY = pd.Timedelta(days=1)
UNITS = {"kWh": 1, "MWh": 1000, "therms": 29.307107, "GJ": 1e3 / 3.6}
DATES = ["%Y-%m-%d", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y", "%d %b %Y", "%b %d, %Y", "%d-%b-%y"]
MONTHS = ["%Y-%m", "%m/%Y", "%b %Y", "%B %y", "%Y/%m"]


def bills(pick):
    """Return the columns by header, and the right kWh of each month."""
    layout = pick.choice(["month", "period", "days", "next", "totals", "two readings"])
    day = pick.choice([0, 16, 20]) if layout in ("period", "days", "totals") else 0
    first = pd.Timestamp(2021, pick.randint(1, 12), 1)
    edges = pd.date_range(first, periods=pick.choice([13, 25]), freq="MS") + day * DAY
    starts, ends = edges[:-1], edges[1:]
    lengths, unit = (ends - starts).days, pick.choice(list(UNITS))
    cold = 1.3 + np.cos((starts.month.to_numpy() - 1) * np.pi / 6)
    used = np.array([round(3000 * c * pick.uniform(0.8, 1.2), 1) for c in cold])
    count = np.append(0, used.cumsum()) + 120_000
    date, gas = pick.choice(DATES), pick.choice(["Gas", "Consumption", "Verbrauch", "Gaz"])
    if layout == "totals":
        columns = {"Read date": edges.strftime(date), f"Meter reading ({unit})": count}
    elif layout == "two readings":
        columns = {"Month": starts.strftime(pick.choice(MONTHS))}
        columns |= {f"Previous read [{unit}]": count[:-1], f"Present read [{unit}]": count[1:]}
    else:
        last = ends - pick.randint(0, 1) * DAY
        columns = {
            "month": {"Month": starts.strftime(pick.choice(MONTHS))},
            "period": {"From": starts.strftime(date), "To": last.strftime(date)},
            "days": {"Read on": ends.strftime(date), "Days": lengths},
            "next": {"Reading date": ends.strftime(date)},
        }[layout]
        in_header = pick.random() < 0.6
        columns |= {f"{gas} ({unit})": used} if in_header else {gas: used, "Unit": [unit] * 25}
    daily = pd.Series(np.repeat(used / lengths, lengths), pd.date_range(edges[0], edges[-1])[:-1])
    right = (daily * daily.index.days_in_month).groupby(daily.index.month).mean() * UNITS[unit]
    return columns, right.tolist()


def table(pick, columns):
    count = min(map(len, columns.values()))
    extras = {
        "Bill no": range(1, count + 1),
        "Account": [4711] * count,
        "Supplier": ["Northern"] * count,
        "Cost (EUR)": [round(pick.uniform(50, 900), 2) for _ in range(count)],
        "Electricity (kWh)": [pick.randint(3000, 5000) for _ in range(count)],
        "Water (m3)": [pick.randint(20, 90) for _ in range(count)],
        "Remark": [pick.choice(["", "", "estimate"]) for _ in range(count)],
    }
    names = list(columns)
    for name in pick.sample(list(extras), pick.randint(0, 4)):
        names.insert(pick.choice([0, len(names)]), name)
    rows = zip(
        *(np.array((columns | extras)[name]).tolist()[:count] for name in names), strict=True
    )
    titles = pick.choice([[], [["Gas bills"], []], [["Site", "Hotel"], ["Printed", "2024-03-05"]]])
    footer = pick.choice([[], [[], ["Source: the supplier"]]])
    return [*titles, names, *list(rows)[:: pick.choice([1, -1])], *footer]


def written(pick, rows, folder):
    if pick.random() < 0.2:
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        book.save(folder / "b.xlsx")
        return folder / "b.xlsx"
    separator, mark = pick.choice([",.", ";,", "\t."])
    encoding = pick.choice(["utf-8", "utf-8-sig", "utf-16"])
    with (folder / "b.csv").open("w", encoding=encoding, newline="") as file:
        csv.writer(file, delimiter=separator).writerows(
            [f"{c:.2f}".replace(".", mark) if isinstance(c, float) else c for c in row]
            for row in rows
        )
    return folder / "b.csv"


@pytest.mark.parametrize("seed", range(60))
def test_random_bills_give_the_right_months(tmp_path, seed):
    pick = random.Random(seed)
    columns, right = bills(pick)
    path = written(pick, table(pick, columns), tmp_path)
    assert read_bills(path).months == pytest.approx(right, rel=1e-6)
