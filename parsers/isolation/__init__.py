"""Runs the readers in worker processes, so that a document that hangs or crashes one harms no other."""
