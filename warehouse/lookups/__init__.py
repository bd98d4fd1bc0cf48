"""Answers look-ups: a version and a plan's dates go in, and the rates that the law prescribes come out."""
