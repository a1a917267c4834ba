"""Drafting the roster: what is asked, the availability and the rules, and the proposal on the month grid."""
