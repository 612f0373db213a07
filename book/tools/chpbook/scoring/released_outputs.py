"""Tell the files of a run of release 1 or 2 from the user's, as those runs recorded no hashes."""

import json
from contextlib import suppress
from pathlib import Path

from chpbook.scoring.results_file import NAME, PROFILE_TABLE, Record
from chplib.studies import NAMES

_SITE_FLOWS = "time,electricity,heat,chp,chp_heat,boiler,heat_pump,heat_pump_input,pv,bought,sold,"
# How each table began, in any study. This is history: a new output does not belong here.
_HEADERS: dict[str, str | tuple[str, ...]] = {
    "break_even": "plant,unit,investment,break_even,share\n",
    "built": "days,model,year,",
    "cost_by_budget": ("budget,battery", "budget,no battery"),
    "costs": ("days,model,year,resource,fixed,", "part,grid and boiler,ideal,operated\n"),
    "criteria": "criterion,engine,boiler,grid_kw,",
    "days": "year,day,weight,lower,upper,bcd\n",
    "designs": "plan,unit,technology,size,investment\n",
    "dispatch": (
        "alpha,design,period,",
        "case,hour,",
        "days,model,year,day,hour,",
        "run,hour,",
        "year,day,scenario,hour,",
        _SITE_FLOWS,
    ),
    "energy": "source,target,mwh\n",
    "failures": "Days that fail (%),",
    "ideal_dispatch": _SITE_FLOWS,
    "local_search": "Budget,Needed (kW),",
    "methods": "alpha,paper_lower,paper_upper,lower,upper\n",
    "plan": "plant,existing,new,unit,investment\n",
    "printed_plants": ("plan\n", "plan,ours,theirs,printed\n"),
    "reduction": "column,mean,peak,energy_error,peak_error\n",
    "scenarios": ("scenario,hour,wind,pv\n", "plan,scenario,operation,penalty,"),
    "scorecard": "id,source,evidence,published,computed,holds,",
    "sensitivities": "input,change,npv\n",
    "sensitivity": "assumption,change,lower,saving,higher,",
    "table_2": ("Case,Renewables,Battery,Cost ($),", "plan,cost,chp,boiler,tank,"),
    "table_3": "plan,cost,low,high,convergence,",
    "table_4": ("alpha,engine,boiler,grid_kw,", "Plan,Model cost ($),"),
    "table_5": 'component,"Installation, undisrupted",',
    "table_6": '"Cost, million $",A,B,',
    "table_7": '"Cost, million $",A,B,',
    "tables_3_and_4": "Parameter,Low,High,Undisrupted,Disrupted",
    "wrong_models": "model,claim,published,computed\n",
}
_PAGE = '<!doctype html>\n<html lang="en"><head><meta charset="utf-8"><meta name="viewport"'
_STARTS = {f"{name}.csv": start for name, start in _HEADERS.items()}
_STARTS |= {f"{study}.html": _PAGE for study in NAMES}
_COPYING_S = 2  # by which a copy of a folder may date a file later than the record


def recognised(folder: Path, record: Record) -> list[Path]:
    """Return the files in the folder of this `record` that look as a run left them."""
    tables = [folder / name for name, start in _STARTS.items() if _begins(folder / name, start)]
    notebooks = [file for study in NAMES if _was_run(file := folder / f"{study}.ipynb")]
    template = [folder / PROFILE_TABLE] if _has_own_template(folder, record) else []
    return [*tables, *notebooks, *template]


def _start(file: Path) -> str:
    if not file.is_file():
        return ""
    with file.open(encoding="utf-8", errors="replace") as text:
        return text.read(1000)


def _begins(file: Path, start: str | tuple[str, ...]) -> bool:
    text = _start(file)
    return text.startswith(start) or text == "\n"  # a table with no columns


def _was_run(notebook: Path) -> bool:
    with suppress(OSError, ValueError, KeyError, TypeError):
        run = json.loads(notebook.read_bytes())["metadata"]["papermill"]
        return run["parameters"]["output_dir"] == "." and run["output_path"] is None
    return False


def _has_own_template(folder: Path, record: Record) -> bool:
    """Users edit this table and keep its header, so the header alone does not tell."""
    table, is_site = folder / PROFILE_TABLE, record.study == "site"
    columns = {"electricity", "heat", *(("time", "temperature", "sun") if is_site else ())}
    return (
        (is_site or "stand_in" in record.parameters)  # release 1 had neither, nor this table
        and PROFILE_TABLE not in str(record.parameters.get("profiles"))
        and columns <= set(_start(table).partition("\n")[0].split(","))
        and table.stat().st_mtime <= (folder / NAME).stat().st_mtime + _COPYING_S
    )
