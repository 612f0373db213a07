"""`results.json`: the stored record of one run."""

import json
import math
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError, field_validator

from chpbook.scoring.scorecard import Claim
from chplib.errors import InputError

FORMAT = 1
NAME = "results.json"
PROFILE_TABLE = "profile_table.csv"


class Record(BaseModel):
    """The parameters of a run, its figures by name, and its scorecard.

    `files` has the hash of each file that runs wrote beside it. Releases 1 and 2 kept none.
    """

    format_version: int = FORMAT
    study: str
    parameters: dict[str, Any]
    values: dict[str, float]
    claims: list[Claim]
    files: dict[str, str] | None = None

    @field_validator("values", mode="before")
    @classmethod
    def _leave_out_undefined(cls, values: Any) -> Any:
        if not isinstance(values, dict):
            return values
        return {
            name: value
            for name, value in values.items()
            if value is not None and not (isinstance(value, float) and not math.isfinite(value))
        }

    @property
    def stand_in(self) -> str:
        """A record that names none is from a release that had only the blind one."""
        return self.parameters.get("stand_in", "blind")

    def write(self, folder: Path) -> None:
        text = self.model_dump_json(indent=1, exclude={"files"} if self.files is None else None)
        (folder / NAME).write_text(text + "\n", encoding="utf-8")

    @classmethod
    def read(cls, path: Path) -> "Record":
        """Read a `results.json`, given its path or its folder."""
        path = path / NAME if path.is_dir() else path
        try:
            stored = json.loads(path.read_bytes())
        except OSError as error:
            raise InputError(f"Cannot read {path}: {error.strerror}.") from None
        except ValueError as error:
            raise InputError(f"{path} is not JSON: {error}.") from None
        if isinstance(stored, dict) and stored.get("format_version", FORMAT) != FORMAT:
            raise InputError(
                f"{path} has format_version {stored['format_version']!r}, and this chplib reads "
                f"{FORMAT}. Upgrade chplib."
            )
        try:
            return cls.model_validate(stored)
        except ValidationError as error:
            first = error.errors()[0]
            place = ".".join(map(str, first["loc"]))
            raise InputError(
                f"{path} is not the result of a run: {place}: {first['msg']}."
            ) from None
