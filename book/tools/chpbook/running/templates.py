"""A study's parameters at their defaults: as a commented file, and as its notebook's cell."""

import textwrap
from types import ModuleType

import yaml

from chpbook.showing.tables import name_of, parameter_table
from chplib.records import parameters
from chplib.records.provenance import reconstructed_fields


def template(study: ModuleType) -> str:
    """List every parameter at its default, behind a comment sign."""
    name = name_of(study)
    defaults = parameters.as_json(study.Case(**study.Case.of_run({})), study.Settings())
    blocks = [
        f"# Parameters of {name}. To change one, remove the # before its name.\n"
        f"# Then run: chplib run {name} -f THIS_FILE --out DIR\n"
        f"format_version: {parameters.FILE_FORMAT}"
    ]
    for row in parameter_table(study, "reconstructed").itertuples():
        unit = f" ({row.Unit})" if row.Unit else ""
        origin = f" {row.Provenance.capitalize()}: {row.Source}." if row.Provenance else ""
        help_text = f"{row.Meaning}{unit}. Valid: {row.Valid}.{origin}"
        value = yaml.safe_dump([defaults[row.Name]], default_flow_style=True, width=10_000).strip()
        comment = textwrap.fill(help_text, 96, initial_indent="## ", subsequent_indent="## ")
        blocks.append(f"{comment}\n#{row.Name}: {value[1:-1]}")
    return "\n\n".join(blocks)


def parameter_cell(study: ModuleType) -> str:
    """Return the first cell of the study's notebook."""
    name = name_of(study)
    defaults = parameters.as_json(study.Settings(), study.Case())
    none = "a default in the size and currency of the site."
    if "stand_in" in defaults:
        defaults |= dict.fromkeys(["stand_in", *reconstructed_fields(name)])
        none = "the stand-in's value. That is the reconstruction, unless you give profiles."
    lines = [
        f"# `chplib params {name}` gives each parameter's unit, range and source.",
        f"# None takes {none}",
        'output_dir = ""  # where to write results.json and the tables; empty for nowhere',
    ]
    return "\n".join([*lines, *(f"{field} = {value!r}" for field, value in defaults.items())])
