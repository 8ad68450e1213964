import numpy as np
from numpy.typing import NDArray

from dtop.base._limits import Limits
from dtop.base.arrays import Floats, Indices
from dtop.search._shared_work import HelpBoard
from dtop.search.pricing._labels import LabelStore
from dtop.search.pricing._network import Network
from dtop.search.pricing._rules import LabelRules

class Labeller:
    store: LabelStore
    followed: NDArray[np.uint8]
    total_work: int
    total_labels: int
    def __init__(
        self,
        owner: Indices,
        budget: float,
        slices: int,
        limits: Limits,
        detour: Floats | None = None,
    ) -> None: ...
    def run(
        self,
        network: Network,
        label_rules: LabelRules,
        *,
        bounds: Floats | None = None,
        threshold: float = ...,
        reach: float = ...,
        crossing: bool = False,
        width: int = 0,
        rate: float = 0,
        enumerating: bool = False,
        max_work: int = ...,
        board: HelpBoard | None = None,
    ) -> None: ...
