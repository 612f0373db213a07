"""Read a meter file."""

from job import answer

from chplib.profiles import read_series


def read(file, limit):
    return {"objective": read_series(file).sum()}


answer(read)
