"""The worth of a battery in a robust day-ahead schedule, after Zhao et al. (2020)."""

from chplib.records.settings import Settings
from chplib.studies.storage_value.case import Case
from chplib.studies.storage_value.model import build
from chplib.studies.storage_value.result import Result
from chplib.studies.storage_value.solve import solve

__all__ = ["Case", "Result", "Settings", "build", "solve"]
