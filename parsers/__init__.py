"""Bytes to printed figures. Format readers yield a `Document`; the extractors see nothing else."""
