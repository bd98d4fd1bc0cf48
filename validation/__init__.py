"""Printed figures to tables and findings: errata, exact recomputation, and Great Expectations as the gate."""
