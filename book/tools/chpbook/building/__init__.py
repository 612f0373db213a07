"""Build the book from the runs of its notebooks."""
