"""The steps of a scheduler's work, a package each: learn, size, draft, shape, fill, run and sync.

A step turns the workspace into a model's question, and the answer into an edit. Import a step's names from
its package, never from the modules inside it.
"""
