"""A study's inputs, and where each of them comes from."""

import tomllib
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from chplib.resources import data_folder


class Input(BaseModel):
    """One entry of `inputs.toml`. `source` says where, how, why or to what."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    value: Any = None
    provenance: Literal["printed", "derived", "assumed", "calibrated"]
    source: str = Field(min_length=1)


def read_inputs(study: str, section: str = "case") -> dict[str, Input]:
    """Read the fields of the `case`, or the parameters that shape the `stand_in` profiles."""
    entries = tomllib.loads((data_folder(study) / "inputs.toml").read_text(encoding="utf-8"))
    return {name: Input(**entry) for name, entry in entries[section].items()}


def input_values(study: str, section: str = "case") -> dict[str, Any]:
    return {name: entry.value for name, entry in read_inputs(study, section).items()}
