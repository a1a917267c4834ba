"""The Forecast page. Start at `page.py`, which lays out the `pictures`, the `people` and the `wording`."""
