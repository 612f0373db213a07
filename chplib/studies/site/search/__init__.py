"""Solve the site's model: first the sizes, then the hours in which the CHP unit runs."""

from chplib.studies.site.search.sizing import Sizing, run, size, solve_model

__all__ = ["Sizing", "run", "size", "solve_model"]
