"""The document that all tabs edit. It is immutable, and its fields are the session file's keys.

Unlike the solver's nouns, it holds clock times (minutes after midnight) and refers to things by name.
"""
