"""Gathers the rows that `tables` and `wording` find, chooses a notice's own, and reports the rates left over."""
