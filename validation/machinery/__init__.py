"""Runs the rules and keeps their results, knowing nothing of pension law. `claims.py` defines its words."""
