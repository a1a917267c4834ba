"""The field's usual method: a phase-type fit, a matrix exponential a gap, SLSQP with numerical gradients."""

import math

import numpy as np
from scipy import linalg, optimize


def phase_type(mean, scv):
    """A mix of two Erlangs with this mean and squared coefficient of variation, which is at most 1."""
    phases = math.ceil(1 / scv - 1e-9)
    skip = (phases * scv - math.sqrt(max(phases * (1 + scv) - phases**2 * scv, 0))) / (1 + scv)
    rate = (phases - skip) / mean
    start = np.zeros(phases)
    start[:2] = [1 - skip, skip][:phases]
    return start, rate * (np.eye(phases, k=1) - np.eye(phases))


def prepare(patients, mean, scv):
    """The sojourn of patient i is phase-type with the leading i blocks of one matrix."""
    start, within = phase_type(mean, scv)
    onward = np.outer(-within.sum(axis=1), start)
    matrix = np.kron(np.eye(patients), within) + np.kron(np.eye(patients, k=1), onward)
    blocks = [matrix[: k * len(start), : k * len(start)] for k in range(1, patients + 1)]
    return start, blocks, [np.linalg.solve(-block, np.ones(len(block))) for block in blocks]


def cost(gaps, start, blocks, remaining):
    """Total expected waiting plus total expected idle time."""
    state, total = start, 0.0
    for gap, block, left in zip(gaps, blocks, remaining, strict=False):
        sojourn = state @ left
        busy = state @ linalg.expm(block * gap)
        wait = busy @ left
        total += wait + (gap + wait - sojourn)
        state = np.append(busy, (1 - busy.sum()) * start)
    return total


def solve(patients, mean, scv):
    """The best gaps and their cost."""
    parts = prepare(patients, mean, scv)
    # In units of the mean, where SLSQP's first guess at the curvature is about right.
    result = optimize.minimize(
        lambda gaps: cost(mean * gaps, *parts) / mean,
        np.full(patients - 1, 1.5),
        method="SLSQP",
        bounds=[(0, None)] * (patients - 1),
    )
    return mean * result.x, mean * result.fun
