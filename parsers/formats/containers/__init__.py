"""Lists the files in zips, tars and compressed files, within the limits on expansion. Nothing is extracted to disk."""
