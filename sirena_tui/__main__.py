from sirena_tui.main import main

raise SystemExit(main())
