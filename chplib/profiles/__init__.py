"""Reading, resampling and reducing time series."""

from chplib.profiles.series import read_series

__all__ = ["read_series"]
