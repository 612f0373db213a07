"""nbgrader's settings for this course. Run nbgrader in this folder."""

c = get_config()  # noqa: F821
c.CourseDirectory.course_id = "chp"
c.Execute.timeout = 60  # seconds for one cell
