"""Bills, which cover periods of their own and not even steps."""

from meterfiles.bills.reading import BilledYear, read_bills

__all__ = ["BilledYear", "read_bills"]
