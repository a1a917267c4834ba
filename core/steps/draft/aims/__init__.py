"""Each aim of a draft, as the options and the places that it puts to the integer programme.

`gaps.py` fills the gaps. `usual_week.py` and then `dated_weeks.py` supply what the forecast asks for in
`needs.py`. `exact.py` drafts an exact number of places.
"""
