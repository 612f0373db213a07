"""Robust sizing of a micro-CHP plant, after Teymoori Hamzehkolaei et al. (2021)."""

from chplib.records.settings import Settings
from chplib.studies.adaptive_robust.case import Case
from chplib.studies.adaptive_robust.model import build
from chplib.studies.adaptive_robust.plant import Plant
from chplib.studies.adaptive_robust.result import Result
from chplib.studies.adaptive_robust.sampling import out_of_sample
from chplib.studies.adaptive_robust.solve import solve, worst_day

__all__ = ["Case", "Plant", "Result", "Settings", "build", "out_of_sample", "solve", "worst_day"]
