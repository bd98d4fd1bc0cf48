"""What a pension for one life is worth as a lump sum, under section 417(e)(3)."""
