"""Reading documents: formats, figures and isolation."""
