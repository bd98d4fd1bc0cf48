"""Reads the yield curve, and the tables in the layouts that real notices have used. Any other table is left loose."""
