"""Run a study's notebook for a user, and tell them what came of it."""
