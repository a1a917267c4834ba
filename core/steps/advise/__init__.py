"""Advise: what should the clinic change?

`advise` lists the changes worth a thought, and `with_choice` makes one. `evidence_from` plays the advice on
the clinic's own records.
"""

from core.steps.advise.advice import Advice, Choice, Harm, advise, slower_with, with_choice
from core.steps.advise.baseline import as_recorded, proposals_in, unlike_the_learned_figures
from core.steps.advise.evidence import Evidence, Way, evidence_from

__all__ = [
    "Advice",
    "Choice",
    "Evidence",
    "Harm",
    "Way",
    "advise",
    "as_recorded",
    "evidence_from",
    "proposals_in",
    "slower_with",
    "unlike_the_learned_figures",
    "with_choice",
]
