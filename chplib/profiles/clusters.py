"""Reduce a dated series to representative days with k-means."""

import numpy as np
import pandas as pd

from chplib.errors import InputError
from chplib.profiles.days import whole_days


def cluster_days(hourly: pd.DataFrame, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Return each cluster's mean day, [cluster, column, hour], and its share of the days.

    Columns are scaled to their peaks, so that each has a say. A mean day keeps the energy of its
    cluster, but not its peak.
    """
    from sklearn.cluster import KMeans  # slow to import, and few commands need it

    days = np.stack([whole_days(column) for _, column in hourly.items()], axis=1)
    if len(days) < count:
        raise InputError(
            f"The profiles have {len(days)} whole days, too few for {count} representative days."
        )
    peaks = days.max(axis=(0, 2), keepdims=True)
    shapes = (days / np.where(peaks > 0, peaks, 1)).reshape(len(days), -1)
    count = min(count, len(np.unique(shapes, axis=0)))
    labels = KMeans(count, n_init=10, random_state=0).fit_predict(shapes)
    means = np.array([days[labels == label].mean(axis=0) for label in range(count)])
    return means, np.bincount(labels) / len(days)
