"""From the fields and files of a site to its hours, prices and defaults."""
