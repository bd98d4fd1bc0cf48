"""Gets documents from the site for `update` and `backfill`, and remembers what each address gave."""
