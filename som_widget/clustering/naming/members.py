"""The rows of one cluster in a sample, and how well a description fits them."""

import numpy as np

from som_widget.base.arrays import Bools


class Members:
    """The sampled rows `inside` a cluster that has this `share` of the whole table."""

    def __init__(self, inside: Bools, share: float) -> None:
        self.inside, self.rows, self._share = inside, np.flatnonzero(inside), share

    def shares(self, holds: Bools) -> tuple[float, float]:
        """The share of the members of which a description `holds`, and that of the other rows."""
        count, hits = len(self.rows), int(np.count_nonzero(holds & self.inside))
        return hits / count, (int(np.count_nonzero(holds)) - hits) / (len(holds) - count)

    def matthews(self, holds: Bools) -> float:
        """The correlation, over the whole table, of being a member with fitting a description."""
        (within, without), share = self.shares(holds), self._share
        overall = share * within + (1 - share) * without
        spread = overall * (1 - overall)
        return (within - without) * (share * (1 - share) / spread) ** 0.5 if spread > 0 else 0.0
