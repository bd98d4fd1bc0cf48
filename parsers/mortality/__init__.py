"""Reads the yearly notices of mortality tables. `notice.read_mortality` is the way in."""
