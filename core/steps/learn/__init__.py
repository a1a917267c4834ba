"""Learn: how does the clinic run?

`set_up_from` builds a whole clinic from its visit log. `with_lessons` takes in only the figures.
"""

from core.steps.learn.lessons import with_lessons
from core.steps.learn.set_up import set_up_from

__all__ = ["set_up_from", "with_lessons"]
