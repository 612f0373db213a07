"""What only the book's pages need: the commands, notebooks, figures, live models and the course."""

__all__ = ["chapter", "live", "style", "sweeps"]
