"""Advise: what should the clinic change?

`advise` lists the changes worth a thought, and `with_choice` makes one. `evidence_from` plays the advice on
the clinic's own records.
"""

from core.steps.advise.advice import Advice, Choice, advise, slower_with, with_choice
from core.steps.advise.evidence import Evidence, Way, evidence_from

__all__ = ["Advice", "Choice", "Evidence", "Way", "advise", "evidence_from", "slower_with", "with_choice"]
