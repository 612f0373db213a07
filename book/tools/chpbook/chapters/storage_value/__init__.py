"""What only the chapter needs: its runs, claims, checks and figures."""

__all__ = ["checks", "claims", "figures", "ordinary_year", "sampling", "valuation"]
