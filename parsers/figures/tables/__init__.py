"""Reads the yield curve, and tables in the usual layouts, however a converter has broken or shuffled them.

`grid` gathers cells into tables, `headings` and `table_kinds` say which table each is, and `rate_tables` makes its
rows. A table in any other layout is left to `wording`, which needs its rows to be whole.
"""
