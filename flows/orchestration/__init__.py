"""Gives the flows a Prefect server to report to, the user's or one started for the run, and copes with its failures."""
