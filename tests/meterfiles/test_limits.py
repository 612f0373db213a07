"""Files past a limit are refused within a memory cap, and ten years of quarter-hours load."""

import io
import subprocess
import sys
import zipfile

import openpyxl
import pandas as pd
import pytest

from meterfiles import limits

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the cap needs Linux")
CAPPED = """
import resource, sys
from chpbook.cli import main
import chplib.profiles.inspection, openpyxl, psutil
cap = psutil.Process().memory_info().vms + 600_000_000
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
sys.exit(main(["inspect", sys.argv[1]]))
"""


def inspect(path):
    return subprocess.run([sys.executable, "-c", CAPPED, path], capture_output=True, text=True)


def workbook(path, chunks):
    """Write a workbook whose sheet has the given XML as its rows."""
    openpyxl.Workbook().save(empty := io.BytesIO())
    sheet = "xl/worksheets/sheet1.xml"
    with (
        zipfile.ZipFile(empty) as old,
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new,
    ):
        for name in set(old.namelist()) - {sheet}:
            new.writestr(name, old.read(name))
        with new.open(sheet, "w") as part:
            part.write(
                b'<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"><sheetData>'
            )
            for chunk in chunks:
                part.write(chunk)
            part.write(b"</sheetData></worksheet>")


def huge(path):
    with path.open("wb") as file:
        file.truncate(50 * limits.FILE_BYTES)


@pytest.mark.parametrize(
    ("make", "what"),
    [
        (huge, "bytes"),
        (lambda path: path.write_text("x\n" + "1\n" * 10 * limits.ROWS), "rows"),
        (lambda path: path.write_text("a,b\n" + ("1," * 900 + "1\n") * 20_000), "cells"),
        (lambda path: path.write_text("a,b\n" + "1," * 5000), "columns"),
        (lambda path: workbook(path, [b" " * 10**7] * 41), "bytes when unpacked"),
        (lambda path: workbook(path, [b'<row r="1"><c r="XFD1"><v>1</v></c></row>']), "columns"),
    ],
)
def test_a_file_past_a_limit_is_refused(tmp_path, make, what):
    make(path := tmp_path / "large")
    done = inspect(path)
    assert done.returncode == 2, done.stderr
    assert f" {what}, which is the limit" in done.stderr


def test_ten_years_of_quarter_hours_load(tmp_path):
    stamps = pd.date_range("2014-01-01", "2024-01-01", freq="15min", tz="Europe/Berlin")[:-1]
    rows = (f"{stamp};0,25;ok\n" for stamp in stamps.tz_localize(None).astype(str))
    (tmp_path / "long.csv").write_text("Zeit;Wert [kWh];Status\n" + "".join(rows))
    done = inspect(tmp_path / "long.csv")
    assert "350,592 intervals" in done.stdout, done.stderr
    assert "total 87,648.000 kWh, mean 1.000 kW" in done.stdout
