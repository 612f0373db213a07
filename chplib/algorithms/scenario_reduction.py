"""Stand for many scenarios with a few."""

import numpy as np


def fast_forward(
    scenarios: np.ndarray, probabilities: np.ndarray, count: int
) -> tuple[np.ndarray, np.ndarray]:
    """Return the rows that fast forward selection keeps, and their new probabilities.

    Each step keeps the row that most shortens the expected Euclidean distance from a scenario to
    its nearest kept one. At the end each scenario gives its probability to that nearest one.
    """
    centred = scenarios - scenarios.mean(axis=0)
    squares = (centred**2).sum(axis=1)
    distances = np.sqrt((squares[:, None] + squares - 2 * centred @ centred.T).clip(min=0))
    np.fill_diagonal(distances, 0)
    kept: list[int] = []
    nearest = np.full(len(scenarios), np.inf)
    for _ in range(count):
        expected = probabilities @ np.minimum(distances, nearest[:, None])
        expected[kept] = np.inf
        kept.append(int(expected.argmin()))
        nearest = np.minimum(nearest, distances[:, kept[-1]])
    heirs = distances[:, kept].argmin(axis=1)
    return np.array(kept), np.bincount(heirs, probabilities, minlength=count)
