"""The steps of MASR-MMEA that a subclass can replace. Each hands over to one of the Algorithms."""

from dataclasses import dataclass

import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError
from ...core.population import Merged, Ranked
from ...core.run import Run
from ...core.selection import Ranking
from ...core.variation import computed
from ..operators.steps import Masks, PerVariable, Pool, Reals, step
from ..operators.subpopulations import GuidedSteps
from .algorithm3_affinity import pair_by_affinity
from .algorithm5_redistribution import redistribute
from .algorithm6_fuzzy import fuzzify
from .settings import Settings
from .sparse_selection import sparse_selection


@dataclass(frozen=True, kw_only=True)
class Steps(Settings, GuidedSteps):
    """A reading of the paper, with MP-MMEA's steps and those that MASR-MMEA adds."""

    @step
    def redistribute(self, run: Run, parents: Ranked, pool: Pool, guide: PerVariable) -> Masks:
        """Return a mask for each pair, by Algorithm 5.

        In stage one it takes the place of `cross_masks` and `mutate_masks`.

        Parameters
        ----------
        run
            The run, with its random stream.
        parents
            The subpopulation, with `masks`, `reals`, `fronts` and `crowding`.
        pool
            The rows of the parents. The first half mates with the second.
        guide
            The subpopulation's guiding vector.

        Examples
        --------
        >>> import masr_repro as mr
        >>> class WithoutAlgorithm5(mr.MASRMMEA):
        ...     def redistribute(self, run, parents, pool, guide):
        ...         masks = self.cross_masks(run, parents, pool, guide)
        ...         return self.mutate_masks(run, masks, guide)
        """
        return redistribute(run, parents.masks, guide, pool, self)

    @step
    def fuzzify(
        self, run: Run, reals: Reals, sparsity: float, nd: float, acc: float
    ) -> tuple[Reals, float]:
        """Return the children's real vectors rounded to a grid, and the new Acc, by Algorithm 6.

        Parameters
        ----------
        run
            The run, with its bounds and progress.
        reals
            The children's real vectors, after `vary_reals`.
        sparsity
            The mean number of variables that a parent uses.
        nd
            The non-dominance ratio. The step is taken only while this is below 0.6.
        acc
            The acceleration that this step returned last, and at first the setting `acc`.

        Examples
        --------
        >>> import masr_repro as mr
        >>> class WithoutAlgorithm6(mr.MASRMMEA):
        ...     def fuzzify(self, run, reals, sparsity, nd, acc):
        ...         return reals, acc
        """
        return fuzzify(run, computed(reals), sparsity, nd, acc, self)

    @step
    def pair_by_affinity(self, run: Run, reals: Reals, masks: Masks) -> tuple[Reals, Masks]:
        """Return the children's real vectors and masks, paired anew by Algorithm 3.

        Parameters
        ----------
        run
            The run, with its random stream.
        reals
            The children's real vectors, of shape (n, D).
        masks
            The children's masks: booleans of shape (n, D).

        Examples
        --------
        >>> import masr_repro as mr
        >>> class Shuffled(mr.MASRMMEA):
        ...     def pair_by_affinity(self, run, reals, masks):
        ...         return reals, masks[run.stream.permutation(len(masks))]
        """
        return pair_by_affinity(run, reals, masks, self)

    @step
    def select_sparsely(self, run: Run, candidates: Merged, objs: Floats, size: int) -> Ranking:
        """Return the survivors' rows, front numbers and crowding distances in stage two.

        There it takes the place of `select_survivors` after breeding, and puts back solutions
        that are both crowded and dense.

        Parameters
        ----------
        run
            The run.
        candidates
            The parents followed by the children, with `masks` and `reals`.
        objs
            The objectives to select by, as for `select_survivors`.
        size
            How many may survive.

        Examples
        --------
        >>> import masr_repro as mr
        >>> class PlainSelection(mr.MASRMMEA):
        ...     def select_sparsely(self, run, candidates, objs, size):
        ...         return self.select_survivors(run, candidates, objs, size)
        """
        if np.ndim(objs) != 2 or len(objs) != len(candidates):
            raise InputError("select_sparsely needs one row of objectives for each candidate.")
        objs = np.asarray(objs, np.float64)
        return sparse_selection(objs, candidates.cons, candidates.masks, size, self)
