"""Pyomo blocks for equipment. A size may be a number or an expression in design variables."""
