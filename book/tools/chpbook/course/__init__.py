"""The course kit: the assignments' instances and checks, and the making of a course."""
