"""The steps that the commands share: documents go in, and a published version and a summary come out."""
