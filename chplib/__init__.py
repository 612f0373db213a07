"""Models and algorithms for optimising combined heat and power systems."""
