"""`python -m chplib` is the command, which lives in `chpbook`."""

from chpbook.cli import main

raise SystemExit(main())
