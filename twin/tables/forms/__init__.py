"""Each form of file, as rows of cells."""
