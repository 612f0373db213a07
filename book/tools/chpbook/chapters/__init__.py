"""Each study's runs, claims, checks and figures."""
