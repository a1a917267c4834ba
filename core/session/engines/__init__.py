"""The figures for given times: exact where that is possible, else simulated."""
