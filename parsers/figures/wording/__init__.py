"""Reads rates by what the words around them mean, in sentences, lists and tables of any shape.

`passages` cuts a notice up, `terms` marks the `cues` in each piece, `runs` gives each run of rates its words,
`series` and `columns` say what those words name, `mentions` labels every rate, and `statements` makes rows of them.
"""
