"""Any file to columns of text, and those to numbers, dates and times."""
