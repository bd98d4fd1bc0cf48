"""Reconciles a notice's loose rates with what the history and the law say that it must contain.

`finding` looks for each row that the notice lacks, by the figures that `expected` works out. `treasury` does the same
for the one rate that follows from nothing. Of the rates that no row has used, `recaps` explains those that are no
news, and `leftovers` reports the rest.
"""
