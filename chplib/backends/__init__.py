"""One module per solver. `write` must run in the main thread, and `run` may run in any."""
