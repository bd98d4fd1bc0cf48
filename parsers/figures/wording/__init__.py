"""Reads rates by what the words around them mean, in sentences, lists and tables of any shape.

`passages` cuts a notice up, `terms` marks the `cues` in each piece, and `runs` gives each run of rates its words.
`passage_reader` takes `labels` from those words for every rate, and `statements` makes rows of the labelled rates.
"""
