"""Finds figures in lines: a `Document` goes in, and each rate notice's rows come out, as printed."""
