"""Turns a document's bytes into the figures that it prints.

`formats` makes lines, `figures` finds the rates in them, and `isolation` runs both in a separate process.
`read.py` joins the first two; `engines.py` chooses between the two readings of a PDF.
"""
