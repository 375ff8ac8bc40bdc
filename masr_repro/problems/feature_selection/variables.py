"""What the search may choose: a variable is one feature, or several that go together."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ...core.errors import InputError, whole_number
from ...files.samples import Samples


class FeatureBlocks:
    """The variables' `names`, those that are `always` in, and the most that a subset may have."""

    def __init__(
        self, samples: Samples, names: Sequence[str], together: Any, always: Any, cap: int | None
    ) -> None:
        if len(names) != len(samples.origins):
            raise InputError(f"There are {len(names)} names for {len(samples.origins)} features.")
        names, columns = list(map(str, names)), defaultdict(list)
        for feature, origin in enumerate(samples.origins):
            columns[origin].append(feature)
        self._features: dict[Any, list[int]] = {name: each for (_, name), each in columns.items()}
        self._features |= {key: [k] for k, name in enumerate(names) for key in (k, name)}
        self._members = self._blocks(together, list(columns.values()), names)

        def called(feature: int, block: list[int]) -> str:
            """Categories that are chosen as a whole go by their column's name."""
            origin = samples.origins[feature]
            category = together is not None and origin[1] != samples.feature_names[feature]
            return origin[1] if category and {*columns[origin]} <= {*block} else names[feature]

        self.names = [
            "+".join(dict.fromkeys(called(k, each) for k in each)) for each in self._members
        ]
        wanted = set(look_up(always, self._features))
        self.always = frozenset(k for k, each in enumerate(self._members) if wanted & set(each))
        least = max(1, len(self.always))
        self.cap = len(self.names) if cap is None else whole_number("max_features", cap, least)

    def features(self, variables: Iterable[int]) -> list[int]:
        """Return the features of some variables, in order."""
        return sorted(feature for each in variables for feature in self._members[each])

    def numbers(self, variables: Any) -> set[int]:
        """Find variables by their names, or their numbers from 0."""
        known: dict[Any, list[int]] = {name: [k] for k, name in enumerate(self.names)}
        return set(look_up(variables, known | {k: [k] for k in range(len(self.names))}))

    def _blocks(self, together: Any, columns: list[list[int]], names: list[str]) -> list[list[int]]:
        """Return the features of each variable."""
        if isinstance(together, str) and together == "categories":
            return columns
        if isinstance(together, str) or not isinstance(together, Iterable | None):
            raise InputError(f'together takes "categories" or lists of features, not {together!r}.')
        blocks = [
            sorted(set(look_up(each, self._features)))
            for each in (() if together is None else together)
        ]
        counts = Counter(feature for block in blocks for feature in block)
        twice = [feature for feature, count in counts.items() if count > 1]
        if twice:
            raise InputError(f"together lists {names[twice[0]]!r} twice.")
        alone = ([feature] for feature in range(len(names)) if feature not in counts)
        return sorted([*filter(None, blocks), *alone])


def look_up(given: Any, known: dict[Any, list[int]]) -> list[int]:
    """Return the features that one name or number stands for, or several."""
    if given is None:
        return []
    found = []
    for each in given if isinstance(given, Iterable) and not isinstance(given, str) else [given]:
        if isinstance(each, bool | np.bool_ | list) or each not in known:
            raise InputError(f"{each!r} is no feature's name, nor its number from 0.")
        found += known[each]
    return found
