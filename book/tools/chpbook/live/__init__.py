"""Figures whose model is solved again in the reader's browser, whenever a slider moves."""

from chpbook.live.parts import Panel, Readout, Series, Slider, parameters
from chpbook.live.showing import show

__all__ = ["Panel", "Readout", "Series", "Slider", "parameters", "show"]
