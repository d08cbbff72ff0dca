"""Our figures beside those of the papers. Each module here has the `rows` of one paper."""
