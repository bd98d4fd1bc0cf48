"""irs.gov: discovery and download. None of it has been tried against the live site."""
