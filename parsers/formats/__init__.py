"""Turns a format into lines: PDF, HTML, text or an archive of them goes in, and a `Document` comes out."""
