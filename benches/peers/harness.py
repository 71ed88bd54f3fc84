"""What a family's file uses to declare its workloads."""
from dataclasses import dataclass
from typing import Callable

import numpy as np

WORKLOADS = {}


@dataclass
class Peer:
    """`run` is timed. `answer` turns its result into numbers by name, to compare with ours."""

    name: str
    run: Callable
    answer: Callable = lambda result: {}


@dataclass
class Workload:
    target: float
    checks: dict
    peers: Callable
    headline: bool


def workload(target, checks, headline=True):
    """Registers a function from the inputs to the Python peers, under the function's name.

    `checks` maps the name of an answer to its comparison. A workload that is not a headline runs only when
    named, and stays out of the geometric mean.
    """

    def register(peers):
        WORKLOADS[peers.__name__] = Workload(target, checks, peers, headline)
        return peers

    return register


def equal(tolerance):
    """Ours is the peer's, to within `tolerance` times one plus its size."""
    return lambda ours, theirs: ours.shape == theirs.shape and np.allclose(ours, theirs, tolerance, tolerance)


def at_least(slack):
    """Our maximum is no lower than the peer's."""
    return lambda ours, theirs: bool(np.all(ours >= theirs - slack))


def at_most(slack):
    """Our minimum is no higher than the peer's."""
    return lambda ours, theirs: bool(np.all(ours <= theirs + slack))
