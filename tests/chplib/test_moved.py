import subprocess
import sys
from importlib import import_module

import pytest

from chplib.moved import MOVED

INSIDE_PACKAGES = {
    "backends.cbc": "chplib.solvers.cbc",
    "course.kit": "chpbook.course.kit",
    "publishing.live.export": "chpbook.live.export",
    "studies.site.chapter.report": "chpbook.chapters.site.report",
}


@pytest.mark.parametrize(("old", "new"), (MOVED | INSIDE_PACKAGES).items())
def test_an_old_path_gives_the_very_module_at_the_new_one(old, new):
    module = import_module(f"chplib.{old}")
    assert module is import_module(new)
    assert module.__spec__.name == new


@pytest.mark.parametrize("path", ["studies.expansion", "course", "publishing"])
def test_a_path_that_never_existed_is_still_an_error(path):
    with pytest.raises(ModuleNotFoundError):
        import_module(f"chplib.{path}.nothing")


def test_old_paths_work_as_the_first_imports_of_a_program():
    program = (
        "from chplib.publishing import tables; from chplib.course import kit;"
        "import chplib.publishing.style; chplib.publishing.style.panels;"
        "from chplib.sweeps import sweep; from chplib.studies.codesign.chapter import claims"
    )
    subprocess.run([sys.executable, "-c", program], check=True)
