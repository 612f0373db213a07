"""Write an nbgrader course, and the students' version of an assignment."""

import json
import re
from pathlib import Path

import nbformat

from chplib.errors import InputError
from chplib.records.resources import course_folder

FORMAT = 1
_CONFIG = '''"""nbgrader's settings for this course. Run nbgrader in this folder."""

c = get_config()  # noqa: F821
c.CourseDirectory.course_id = "chp"
c.Execute.timeout = 60  # seconds for one cell
'''


def assignments() -> list[Path]:
    return sorted(course_folder().glob("*.ipynb"))


def init(folder: Path, seed: int = 0) -> tuple[list[Path], list[Path]]:
    """Write the files that the course lacks. Return those written, and those left as they were."""
    if seed < 0:
        raise InputError("The seed must be 0 or more.")
    record = {"format_version": FORMAT, "seed": seed}
    _require_same_course(folder / "course.json", record)
    files = {"course.json": json.dumps(record) + "\n", "nbgrader_config.py": _CONFIG}
    for path in assignments():
        text = re.sub(r"\bSEED = 0\b", f"SEED = {seed}", path.read_text(encoding="utf-8"))
        files[f"source/{path.stem}/{path.name}"] = text
    written, kept = [], []
    for name, text in files.items():
        try:
            (path := folder / name).parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"Cannot write a course to {folder}: {error.strerror}.") from None
        try:
            with path.open("x", encoding="utf-8") as file:
                file.write(text)
            written.append(path)
        except FileExistsError:
            kept.append(path)
    return written, kept


def _require_same_course(path: Path, record: dict[str, int]) -> None:
    if not path.is_file():
        return
    try:
        stored = json.loads(path.read_bytes())
        version, seed = stored["format_version"], stored["seed"]
    except (ValueError, KeyError, TypeError):
        raise InputError(
            f"{path} is not the record of a chplib course. Choose another folder, or move it."
        ) from None
    if version != FORMAT:
        raise InputError(f"{path} has format_version {version!r}, and this chplib reads {FORMAT}.")
    if seed != record["seed"]:
        raise InputError(
            f"{path.parent} holds a course with the seed {seed}. Give that seed to add what it "
            "lacks, or choose a new folder for a new term."
        )


def student_version(path: Path) -> nbformat.NotebookNode:
    """Take out the solutions and the hidden tests, as nbgrader does for a handout."""
    from nbgrader.preprocessors import ClearHiddenTests, ClearSolutions

    notebook = nbformat.read(path, as_version=4)
    for step in (ClearSolutions, ClearHiddenTests):
        notebook, _ = step().preprocess(notebook, {})
    return notebook
