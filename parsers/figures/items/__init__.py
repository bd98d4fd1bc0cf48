"""Finds the rate notices among the items of a document: where each begins and ends, and what its number is."""
