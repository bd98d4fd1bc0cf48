"""Presents a version to people: the report, the workbook, CSV files, explanations and the status."""
