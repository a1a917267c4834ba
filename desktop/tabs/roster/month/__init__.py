"""The Month page: the whole roster as a grid to draft on. Start reading at `page.py`."""
