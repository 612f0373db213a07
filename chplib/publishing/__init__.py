"""From notebooks to runs, pages and the book."""
