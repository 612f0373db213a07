"""What the tests pin of a run. `python tests/notebooks/pins.py RUN_FOLDER` rewrites those pins."""

import json
import sys
from pathlib import Path

import pandas as pd

from chpbook.scoring.results_file import Record

PINNED = Path(__file__).parent / "pinned"


def pins_of(folder):
    """Return each file of pins with its content."""
    record, losses = Record.read(folder), pd.read_csv(folder / "wrong_models.csv")
    claims = {claim.id: [claim.computed, claim.verdict] for claim in record.claims}
    lost = {model: rows.claim.tolist() for model, rows in losses.groupby("model", sort=False)}
    return {
        PINNED / "reconstructed" / f"{record.study}.json": claims,
        PINNED / "reconstructed" / f"{record.study}_wrong_models.json": lost,
    }


def write_pins(folder):
    for path, content in pins_of(folder).items():
        _write(path, content)


def write_blind_pins(record):
    claims = {claim.id: [claim.computed, claim.outcome] for claim in record.claims}
    _write(PINNED / f"{record.study}.json", claims)


def _write(path, content):
    lines = [f" {json.dumps(name)}: {json.dumps(row)}" for name, row in content.items()]
    path.parent.mkdir(exist_ok=True)
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    write_pins(Path(sys.argv[1]))
