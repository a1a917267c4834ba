"""The document that all tabs edit: its nouns, and in `edits` the plain changes to them.

It is immutable. Unlike the solver's nouns, it holds clock times (minutes after midnight) and refers to things
by name.
"""
