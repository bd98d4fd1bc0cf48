"""Reads expected payments: a CSV file, a workbook or a DataFrame goes in, and times and amounts come out.

Every row is read as a payment, left out with a note, or refused by its number. Only an empty row passes in silence.
"""
