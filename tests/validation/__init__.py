"""The checks, and what they withhold."""
