"""Set a run beside its paper, and store the record."""
