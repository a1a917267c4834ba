"""What a table's columns mean: a day list or a visit log."""
