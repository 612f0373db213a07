"""Time and memory of reading one year of quarter-hours, and ten."""

import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd

from chplib.profiles import read_series


def main():
    print("| Rows | Time | Memory |\n|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for years in (1, 10):
            stamps = pd.date_range("2014-01-01", periods=35_040 * years, freq="15min", tz="CET")
            energy = np.random.default_rng(0).uniform(0, 9, len(stamps)).round(3)
            table = pd.DataFrame({"Zeit": stamps.strftime("%d.%m.%Y %H:%M"), "kWh": energy})
            timed, traced = (Path(folder, f"{name}{years}.csv") for name in "ab")
            for path in (timed, traced):
                table.to_csv(path, sep=";", decimal=",", index=False)
            started = time.monotonic()
            read_series(timed)
            seconds = time.monotonic() - started
            tracemalloc.start()
            read_series(traced)
            peak = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
            print(f"| {len(stamps):,} | {seconds:.2f} s | {peak / 1e6:.0f} MB |")


if __name__ == "__main__":
    main()
