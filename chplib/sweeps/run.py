"""Solve the points that a folder lacks, and write their table."""

import os
import sys
import tempfile
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from contextlib import closing
from pathlib import Path
from typing import Any

import pandas as pd
from tqdm import tqdm

from chplib.errors import InputError
from chplib.records.csv_files import write_csv
from chplib.records.parameters import written
from chplib.sweeps import executors
from chplib.sweeps.folder import TABLE, Folder
from chplib.sweeps.outcome import UNSTORED
from chplib.sweeps.points import Point, grid_points

_FIRST = ["status", "objective", "bound", "proven_gap", "seconds"]


def run_sweep(
    study: str,
    grid: Mapping[str, Iterable[Any]],
    out: Path,
    fixed: Mapping[str, Any],
    stand_in: str,
    workers: int | None,
    scheduler: str | None,
    draw: Callable[[pd.DataFrame, Path], None] | None = None,
    read: Iterable[Path] = (),
) -> pd.DataFrame:
    """Sweep with `stand_in` as the default of the points that leave it open.

    `draw` writes the table's plot into the folder that it is given. `read` are parameter files.
    """
    if workers is not None and (workers < 1 or scheduler):
        raise InputError("workers must be 1 or more, and a cluster brings its own.")
    points = grid_points(study, grid, fixed, stand_in)
    folder = Folder(out, study, stand_in, {*read, *(f for p in points for f in p.read)})
    outcomes = _stored_outcomes(folder, points)
    for point in points:
        if point.refusal:
            outcomes[point] = refused = {"status": "invalid", "error": point.refusal}
            folder.store(point, refused)
    if missing := [point for point in points if outcomes[point] is None]:
        if scheduler:
            running = executors.on_cluster(study, missing, scheduler)
        else:
            running = executors.on_processes(study, missing, workers or min(os.cpu_count() or 1, 8))
        bar = tqdm(
            desc=f"Sweeping {study}",
            total=len(points),
            initial=len(points) - len(missing),
            unit="point",
        )
        with bar, closing(running):
            for point, outcome in running:
                if not outcome.pop(UNSTORED, False):
                    folder.store(point, outcome)
                outcomes[point] = outcome
                bar.update()
    inputs = pd.DataFrame([{n: _cell(v) for n, v in point.shown.items()} for point in points])
    results = pd.DataFrame(list(outcomes.values()))
    order = [*_FIRST, *(name for name in results if name not in (*_FIRST, "error")), "error"]
    table = inputs.join(
        results.reindex(columns=order).rename(columns={n: f"{n}_result" for n in grid})
    )
    stand_ins = [point.values.get("stand_in") for point in points]
    if "stand_in" not in grid and "reconstructed" in stand_ins:
        table.insert(table.shape[1] - 1, "stand_in", stand_ins)
    with tempfile.TemporaryDirectory() as scratch:
        write_csv(table, Path(scratch, TABLE))
        if draw:
            draw(table, Path(scratch))
        folder.publish(Path(scratch))
    return table


def _stored_outcomes(folder: Folder, points: list[Point]) -> dict[Point, dict[str, Any] | None]:
    found = {point: folder.finished(point) for point in points}
    for change, count in Counter(change for _, change in found.values() if change).items():
        stale = "1 stored point is" if count == 1 else f"{count} stored points are"
        print(f"{stale} solved again, because {change}.", file=sys.stderr)
    return {point: outcome for point, (outcome, _) in found.items()}


def _cell(value: Any) -> Any:
    return value if isinstance(value, int | float | str) else written(value)
