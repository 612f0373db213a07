from chplib.cli import main

raise SystemExit(main())
