"""The tabs. They share the document and never talk to each other."""
