"""What the page of a site shows: its tables, sentences and figures."""
