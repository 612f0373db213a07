"""LPs that stay in a solver's memory, so that each solve starts from the last one's basis.

CBC's LP solver, Clp, is called as a library: a process would take longer to start than to solve.
"""

import ctypes
import warnings
import weakref
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from chplib.errors import SolverError
from chplib.solvers.cbc import cbc_path
from chplib.solvers.highs import as_highs
from chplib.solvers.programme import Programme


@dataclass(frozen=True)
class Vertex:
    values: np.ndarray
    duals: np.ndarray
    reduced_costs: np.ndarray


def keep(programme: Programme, solver: str) -> "Clp | Highs":
    """Load an LP. It must have an optimum under all the bounds that it will be given."""
    return Clp(programme) if solver == "cbc" and _clp() else Highs(programme)


class Highs:
    def __init__(self, programme: Programme) -> None:
        self._lp = highspy.Highs()
        self._lp.setOptionValue("output_flag", False)
        # Steepest edge would work out its weights anew for each solve.
        self._lp.setOptionValue("simplex_dual_edge_weight_strategy", 1)
        self._lp.passModel(as_highs(programme, 1.0))
        self._box, self._sides = programme.box.copy(), programme.sides.copy()

    def add_rows(self, rows: sparse.csr_array, sides: np.ndarray) -> None:
        low, high = sides.T
        self._lp.addRows(len(sides), low, high, rows.nnz, rows.indptr, rows.indices, rows.data)
        self._sides = np.vstack([self._sides, sides])

    def solve(self, box: np.ndarray, sides: np.ndarray | None = None) -> Vertex:
        lp, sides = self._lp, self._sides if sides is None else sides
        moved = np.flatnonzero((box != self._box).any(axis=1))
        lp.changeColsBounds(len(moved), moved, *box[moved].T)
        for row in np.flatnonzero((sides != self._sides).any(axis=1)):
            lp.changeRowBounds(int(row), *sides[row])
        self._box, self._sides = box.copy(), sides.copy()
        for _ in range(2):  # the second time, without the basis that led it astray
            lp.run()
            if (status := lp.getModelStatus()).name == "kOptimal":
                found = lp.getSolution()
                return Vertex(*map(np.array, (found.col_value, found.row_dual, found.col_dual)))
            lp.clearSolver()
        raise SolverError(f"HiGHS ended with: {lp.modelStatusToString(status)}")


class Clp:
    def __init__(self, programme: Programme) -> None:
        self._lp = ctypes.c_void_p(_clp().Clp_newModel())
        weakref.finalize(self, _clp().Clp_deleteModel, self._lp)
        self._call("setLogLevel", 0)
        # Scaled, it can call a vertex optimal that is far from it once the scaling is undone.
        self._call("scaling", 0)
        rows = programme.rows.tocsc()
        matrix = (*rows.shape[::-1], rows.indptr, rows.indices, rows.data)
        self._call("loadProblem", *matrix, *programme.box.T, programme.cost, *programme.sides.T)

    def add_rows(self, rows: sparse.csr_array, sides: np.ndarray) -> None:
        self._call("addRows", len(sides), *sides.T, rows.indptr, rows.indices, rows.data)

    def solve(self, box: np.ndarray, sides: np.ndarray | None = None) -> Vertex:
        for kind, pairs in {"Column": box, "Row": sides}.items():
            if pairs is not None:
                self._call(f"chg{kind}Lower", pairs[:, 0])
                self._call(f"chg{kind}Upper", pairs[:, 1])
        for method in ("dual", "primal"):
            self._call(method, 0)
            if not (status := self._call("status")):
                rows, columns = self._call("numberRows"), len(box)
                return Vertex(*map(self._read, _RESULTS, (columns, rows, columns)))
        raise SolverError(f"CBC ended an LP with status {status}. Try solver='highs'.")

    def _call(self, name: str, *arguments: Any) -> Any:
        passed = (_as_c(a) if isinstance(a, np.ndarray) else int(a) for a in arguments)
        return getattr(_clp(), f"Clp_{name}")(self._lp, *passed)

    def _read(self, name: str, count: int) -> np.ndarray:
        return np.ctypeslib.as_array(self._call(name), (count,)).copy()


_RESULTS = ("getColSolution", "getRowPrice", "getReducedCost")


def _as_c(array: np.ndarray) -> Any:
    """Return a pointer, which keeps its array alive."""
    kind = np.intc if array.dtype.kind == "i" else np.double
    return np.ascontiguousarray(array, kind).ctypes.data_as(ctypes.c_void_p)


@cache
def _clp() -> Any:
    """Return the library that came with the CBC binary, or None."""
    home = Path(cbc_path() or "").resolve().parent.parent
    for pattern in ("lib/libClp.so*", "lib/libClp.*dylib", "*/libClp-*.dll", "*/libClp.dll"):
        for path in sorted(home.glob(pattern)):
            try:
                library = ctypes.CDLL(str(path))
                library.Clp_newModel.restype = ctypes.c_void_p
            except (OSError, AttributeError):
                continue
            for name in _RESULTS:
                getattr(library, f"Clp_{name}").restype = ctypes.POINTER(ctypes.c_double)
            return library
    warnings.warn("CBC is installed without its library, so HiGHS is used.", stacklevel=2)
    return None
