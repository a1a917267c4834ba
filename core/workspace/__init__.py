"""The document that all tabs edit, its edits, and each model's question derived from it.

It is immutable. Unlike the solver's nouns, it holds clock times (minutes after midnight) and refers to things
by name.
"""
