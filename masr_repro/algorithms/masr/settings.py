"""MASR-MMEA's settings: those that the paper gives, and our reading of each point left open."""

from dataclasses import dataclass
from typing import Literal

from ...core.algorithm import setting


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The settings of MASR-MMEA. `docs/method.md` gives the reason for each default."""

    # Given by the paper.
    rate: float = setting(
        0.8, "Rate: the share of the budget in which values are rounded. It also sets λ.", 0, 1
    )
    acc: float = setting(0.4, "Acc at the start: how long the rounding's grid stays coarse.", 0, 1)
    period: int = setting(10, "T: the generations between merges and divisions.", 1)

    # The three components, each of which one ablation leaves out.
    dual_operator: bool = setting(True, "Use Algorithm 2, and not MP-MMEA's operator.")
    affinity: bool = setting(True, "Use Algorithm 3.")
    mlp_stage: bool = setting(True, "Use Algorithm 4 and the sparse selection in stage two.")

    # Algorithms 1 and 2.
    threshold: Literal["linear", "power"] = setting(
        "linear",
        "Equation 3 has lost its signs. linear: λ = Rate + 0.2 (1 - 3/M). "
        "power: λ = Rate + 0.2 (1/3)^M.",
    )
    share_of: Literal["subpopulation", "population", "pop_size"] = setting(
        "population",
        "What ND, the non-dominance ratio, is: the first front's share of the subpopulation or of "
        "the population. pop_size: the subpopulation's first front over the population's N.",
    )

    # Algorithm 3.
    normalise: Literal["columns", "rows", "matrix"] = setting(
        "rows", "Whose minimum and maximum scale the real vectors: each child's is a row."
    )
    write_back: bool = setting(
        True, "Put the normalised vector into the child. The text never scales it back."
    )
    pairing: Literal["mahalanobis", "random", "none"] = setting(
        "mahalanobis", "How a mask gets its real vector. random and none depart from the text."
    )
    ridge: float = setting(
        1e-6, "Added to the diagonal of the covariance, which is singular when n <= D.", 1e-9
    )

    # Algorithm 4 and the selection of stage two.
    gdv_steers: Literal["both", "lasting", "alone", "values", "guide", "masks"] = setting(
        "both",
        "What the network's output acts on. values: differential evolution of the real vectors. "
        "guide: it is gv in MP-MMEA's operator. both: as the text says. lasting: both, and it "
        "stays gv until the next output. alone: both, and nothing else varies the real vectors in "
        "stage two. masks: differential evolution of the masks.",
    )
    gdv_chance: Literal["falling", "rising"] = setting(
        "rising",
        "When the network is used; the paper's sign is lost. rising: rand >= 1 - Iter. "
        "falling: rand < 1 - Iter.",
    )
    network_sees: Literal["solutions", "reals"] = setting(
        "solutions", "The network's samples: real vectors times masks, or the real vectors alone."
    )
    epochs: int = setting(1, "The steps of training. The paper gives no number.", 0)
    gradient: Literal["mean", "sum"] = setting(
        "sum", "How the samples' gradients are joined. The paper's reference 51 sums them."
    )
    scaled_network: bool = setting(True, "Show the network values that are scaled by the bounds.")
    excess: Literal["whole", "any"] = setting(
        "whole",
        "When a mask's sparsity is excessive. whole: it has at least one whole variable more than "
        "the mean. any: it has more than the mean.",
    )
    demotion: Literal["last", "front"] = setting(
        "last", "A redundant solution comes last within its front, or goes one front down."
    )

    # Algorithm 5.
    gamma: float = setting(1.0, "The exponent γ of Equation 7. The paper gives none.", 0, 100)
    scale: float = setting(1.0, "The divisor λ of Equation 7. The paper gives none.", 1e-9)
    crossover: Literal["guided", "union"] = setting(
        "guided",
        "What a random number is compared with where the parents differ. guided: the variable's "
        "value by gv, as in MP-MMEA. union: the parent's 1, which always wins.",
    )
    mutants: Literal["half", "all"] = setting(
        "half", "The children that may mutate: the first half, as the text says, or all."
    )
    mask_index: Literal["random", "split", "top", "all"] = setting(
        "random",
        "Which variables may mutate. random: a group that each child draws. top: the most used "
        "group. split: on within that group, off outside it. all: any.",
    )
    tournament: Literal["guided", "prose"] = setting(
        "prose", "prose: a high gv goes off, as the text says. guided: a low one, as in MP-MMEA."
    )
    binary_mutation: bool = setting(
        False, "Mutate on binary problems in stage one, as if the text's REAL were always true."
    )

    # Algorithm 6.
    substages: Literal["share", "ratio", "pop_size"] = setting(
        "pop_size",
        "What 'N D' is in Equation 9. share: ND. ratio: N/D, with the subpopulation's N. "
        "pop_size: N/D, with the population's.",
    )
    round_substages: Literal["up", "down", "no"] = setting("up", "How S becomes a whole number.")
    compare_with: Literal["sparsity", "avgs"] = setting(
        "sparsity", "What Equation 9 compares ND with. This acts only if λ > 0.7."
    )
    alpha: float = setting(0.5, "The threshold α of Equation 11. The paper gives none.", 0)
    alpha_against: Literal["sparsity", "avgs"] = setting(
        "sparsity", "What α is compared with. Equation 11 has Sparsity."
    )
    acc_falls: Literal["below", "above"] = setting(
        "above", "Equation 11 has lost its sign: Acc falls while Sparsity is above α, or below."
    )
    acc_from: Literal["start", "last"] = setting(
        "start",
        "Which Acc Equation 11 moves. start: the given one. last: the last one, which reaches 0 "
        "or 1 within a few generations, whatever it started from.",
    )
