"""`per_group` as a limit."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from imnb_adapters.errors import counted, listed
from imnb_adapters.names import as_seen

from imnb._campaign.constraint import Limit
from imnb._graph.per_vertex import Categories


def quota_limit(
    groups: Categories, per_group: int | Mapping[Any, int], include: np.ndarray, exclude: np.ndarray
) -> tuple[Limit, int | dict[Any, int]]:
    """The limit, and `per_group` by the groups' own names. Only an excluded vertex may be in no group."""
    codes, names = groups
    eligible = np.bincount(np.delete(codes, exclude), minlength=len(names))
    if isinstance(per_group, int):
        quotas = [per_group] * len(names)
    else:
        per_group = _by_name(per_group, names, eligible)
        quotas = [per_group.get(name, 0) for name in names]
    capacity = np.minimum(np.array(quotas, float), eligible)
    included = np.bincount(codes[include], minlength=len(names))
    if len(over := np.flatnonzero(included > capacity)):
        raise ValueError(
            f"include names {counted(included[over[0]], 'seed')} from the group {names[over[0]]!r}, but "
            f"per_group allows it {quotas[over[0]]:,}. Raise that quota, or include fewer."
        )
    if not capacity.any():
        raise ValueError("per_group leaves room for no vertex that may be chosen. Raise a quota above 0.")
    return Limit(capacity, np.maximum(codes, 0)), per_group


def _by_name(quotas: Mapping[Any, int], names: list[Any], eligible: np.ndarray) -> dict[Any, int]:
    # A command line cannot tell the group 7 from the group "7".
    own = {as_seen(str(name)): name for name in names} | {name: name for name in names}
    if unknown := [key for key in quotas if key not in own and as_seen(str(key)) not in own]:
        raise ValueError(
            f"per_group has a quota for {listed(map(repr, unknown), 5)}, but no vertex is in such a group. "
            f"The groups are {listed(map(repr, names), 10)}."
        )
    found = {own[key if key in own else as_seen(str(key))]: quota for key, quota in quotas.items()}
    missing = [name for name, size in zip(names, eligible, strict=True) if size and name not in found]
    if missing and not hasattr(quotas, "__missing__"):
        raise ValueError(
            f"per_group has no quota for {listed(map(repr, missing), 5)}. Give every group one: 0 for no "
            "seeds, or a large number for no limit."
        )
    return found | {name: quotas[name] for name in missing}
