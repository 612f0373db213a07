"""Design and operation of a microgrid together, after Li, Wu, Zhang & Wang (2021)."""

from chplib.studies.codesign.case import Case, Settings
from chplib.studies.codesign.disruptions import Disruption
from chplib.studies.codesign.model import build
from chplib.studies.codesign.result import Result
from chplib.studies.codesign.solve import solve

__all__ = ["Case", "Disruption", "Result", "Settings", "build", "solve"]
