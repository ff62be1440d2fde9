"""Show a study as a page, a notebook and files. Nothing is computed here."""
