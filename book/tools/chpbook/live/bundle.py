"""Fetch the pinned npm packages, and bundle the scripts that the live figures need."""

import hashlib
import shutil
import subprocess
from pathlib import Path

SOURCES = Path("book", "live")
_STEPS = (["ci", "--omit=dev"], ["run", "build"])
_PATIENCE_S = 300


def scripts(root: Path) -> Path:
    """Return the folder of the bundled scripts, which exists only if they are up to date."""
    return root / "_build" / "live" / "dist"


def prepare(root: Path) -> str | None:
    """Bring the scripts up to date. If that cannot be done, return the reason."""
    folder, sources = scripts(root).parent, root / SOURCES
    files = sorted(file for file in [*sources.glob("*"), *sources.glob("src/*")] if file.is_file())
    state = hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()
    stamp = folder / ".fingerprint"
    if scripts(root).exists() and stamp.exists() and stamp.read_text() == state:
        return None
    shutil.rmtree(folder, ignore_errors=True)
    if not files:
        return f"{SOURCES} is missing."
    if (npm := shutil.which("npm")) is None:
        return "npm is not on the path. It comes with Node.js."
    shutil.copytree(sources, folder, ignore=shutil.ignore_patterns("node_modules", "dist"))
    for step in _STEPS:
        if problem := _failure([npm, *step], folder):
            shutil.rmtree(folder)
            return f"`npm {' '.join(step)}` failed.\n{problem}"
    stamp.write_text(state)
    return None


def _failure(command: list[str], folder: Path) -> str | None:
    try:
        subprocess.run(command, cwd=folder, capture_output=True, check=True, timeout=_PATIENCE_S)
    except subprocess.CalledProcessError as error:
        return error.stderr.decode(errors="replace").strip()[:1000] or str(error)
    except (subprocess.TimeoutExpired, OSError) as error:
        return str(error)
    return None
