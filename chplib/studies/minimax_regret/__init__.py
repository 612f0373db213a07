"""Design for the least maximum regret, after Yokoyama, Tokunaga & Wakui (2018)."""

from chplib.records.settings import Settings
from chplib.studies.minimax_regret.case import Case
from chplib.studies.minimax_regret.equipment import Design
from chplib.studies.minimax_regret.model import build
from chplib.studies.minimax_regret.result import Result
from chplib.studies.minimax_regret.solve import max_regret, solve

__all__ = ["Case", "Design", "Result", "Settings", "build", "max_regret", "solve"]
