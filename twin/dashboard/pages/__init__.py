"""One folder a page. Its `page.py` has the layout and the callbacks."""
