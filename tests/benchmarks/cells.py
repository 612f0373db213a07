"""Write measurements as the cells of a table."""

import math


def digits(value):
    """Round to two significant digits, but no further than to a whole number."""
    return f"{value:,.{max(1 - math.floor(math.log10(value)), 0)}f}"


def duration(answer):
    return f"{'' if answer.finished else 'more than '}{digits(answer.seconds)} s"


def memory(answer):
    return f"{answer.gigabytes:.2f} GB"


def ratio(first, second):
    """Say how many times as long the second took."""
    if not (first.finished or second.finished):
        return "unknown"
    side = "more than " if not second.finished else "" if first.finished else "less than "
    return f"{side}{digits(second.seconds / first.seconds)}"


def verdict(ours, theirs, target):
    if ours.finished and theirs.seconds >= target * ours.seconds:
        return f"{target}: met"
    return f"{target}: {'missed' if theirs.finished else 'not shown'}"


def gap_left(answer):
    if answer.finished:
        return ""
    if math.isfinite(answer.objective) and math.isfinite(answer.bound):
        return f", at a gap of {(answer.objective - answer.bound) / abs(answer.objective):.1%}"
    return ", with no solution" if math.isinf(answer.objective) else ", with no bound"
