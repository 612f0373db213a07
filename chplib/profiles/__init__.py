"""Reduce a user's series to a study's time structure."""

from meterfiles.series import read_series

__all__ = ["read_series"]
