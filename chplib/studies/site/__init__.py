"""What one site should build, and when it pays back."""

from chplib.studies.site.appraisal.sensitivity import break_even, sensitivities
from chplib.studies.site.case import Case, Settings
from chplib.studies.site.model import build
from chplib.studies.site.result import Result
from chplib.studies.site.solve import solve

__all__ = ["Case", "Result", "Settings", "break_even", "build", "sensitivities", "solve"]
