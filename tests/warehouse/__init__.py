"""Storing versions, answering look-ups, and presenting."""
