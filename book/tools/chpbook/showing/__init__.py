"""What a notebook shows: sentences, tables, figures and comparisons."""
