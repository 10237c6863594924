"""Upload, map, edit, save and download scenarios."""
