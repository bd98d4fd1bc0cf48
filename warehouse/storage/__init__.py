"""Stores versions: tables go in, and immutable Parquet files come out, in a folder or on S3."""
