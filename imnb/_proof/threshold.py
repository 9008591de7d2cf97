"""Tests of a share against a known threshold τ, by a likelihood ratio.

For a rival share q, E = (q/τ)^hits · ((1 − q)/(1 − τ))^misses. If the true share is τ, or on the side of τ
away from q, E is a supermartingale. So it reaches 1/failure with at most that chance, at whatever size we
stop. q depends on the planned size alone, at which the test is then Chernoff's bound in its exact form.
"""

import math

_ALMOST_ALL = 1 - 1e-12


def hits_that_prove(share: float, size: int, failure: float) -> float:
    """Seeds that meet this many of `size` fresh samples reach the share. It may be more than `size`."""
    return _boundary(share, 1.0, size, size, failure) if share < _ALMOST_ALL else math.inf


def hits_that_rule_out(share: float, size: int, planned: int, failure: float) -> float:
    """Seeds that meet fewer than this many do not reach the share."""
    return _boundary(min(share, _ALMOST_ALL), 0.0, size, planned, failure)


def _boundary(share: float, far: float, size: int, planned: int, failure: float) -> float:
    """The hits at which E is 1/failure, for a rival between `share` and `far`."""
    near = share
    evidence = -math.log(failure)
    for _ in range(50):
        rival = min((near + far) / 2, 1 - 1e-15)
        hit = math.log(rival / share)
        miss = math.log1p(-rival) - math.log1p(-share)
        if planned * (rival * hit + (1 - rival) * miss) < evidence:
            near = rival
        else:
            far = rival
    return (evidence - size * miss) / (hit - miss)
