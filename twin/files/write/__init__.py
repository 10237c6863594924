"""A scenario to files: exports, templates and the store."""
