"""Multi-year capacity expansion with a CHP operating region, after Ko & Kim (2019)."""

from chplib.records.settings import Settings
from chplib.studies.expansion.case import Case
from chplib.studies.expansion.model import build
from chplib.studies.expansion.result import Result
from chplib.studies.expansion.solve import solve

__all__ = ["Case", "Result", "Settings", "build", "solve"]
