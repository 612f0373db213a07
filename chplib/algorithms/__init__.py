"""Optimisation methods that know nothing of energy."""
