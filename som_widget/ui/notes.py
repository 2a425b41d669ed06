"""The state of a widget that is neither a trait nor computed: what the user has added."""

from dataclasses import dataclass, field, replace

from som_widget.analysis.row_results import NewRows
from som_widget.analysis.selection import NamedClasses
from som_widget.analysis.snapshot import Snapshot
from som_widget.analysis.trained import TrainedMap
from som_widget.base.arrays import Ints
from som_widget.clustering.naming.user_names import GivenNames, repainted, unborne
from som_widget.clustering.partition import Partition
from som_widget.som.estimator import SOM


@dataclass(frozen=True, eq=False)
class Notes:
    classes: NamedClasses = field(default_factory=NamedClasses)
    given_names: GivenNames = field(default_factory=dict)  # to regions and clusters
    names_checked_on: SOM | None = None  # the map that they were last compared with
    regions: Partition | None = None  # those on show when the names last followed a painting
    former_names: tuple[str, ...] = ()  # saved selections made from them, which the panel announces
    picked: tuple[TrainedMap, list[int], list[int]] | None = None  # units, and the rows in them
    held: Ints | None = None  # a selection kept to compare others with
    found: Ints | None = None  # rows that were searched for, and get a pin
    new_rows: NewRows | None = None  # from `Explorer.place`
    error: str = ""  # why the browser's last request was refused

    def checked_against(self, snapshot: Snapshot, is_training: bool) -> "Notes":
        """Names follow painted regions. On a new map, an unborne one becomes a saved selection."""
        trained, report = snapshot.trained, snapshot.report
        if trained is None or report is None:
            return self
        if trained.som is self.names_checked_on:
            before, after = self.regions, report.regions
            if before is after:
                return self
            # A retraining resets the centers while the old map is still there. That is no edit.
            names = (
                repainted(self.given_names, before, after)
                if before and not is_training
                else self.given_names
            )
            return replace(self, given_names=names, regions=after)
        given, classes, former = dict(self.given_names), self.classes, self.former_names
        for name in unborne(given, report.regions):
            classes, saved_as = classes.with_kept(name, given.pop(name))
            former = (*former, saved_as)
        return replace(
            self,
            classes=classes,
            given_names=given,
            names_checked_on=trained.som,
            regions=report.regions,
            former_names=tuple(dict.fromkeys(former)),
        )
