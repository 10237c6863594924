"""The content of the compare and trends pages, which can also be downloaded."""
