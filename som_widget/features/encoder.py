"""The fitted encoder: between the user's units and the scaled space that the codebook lives in."""

import hashlib
import pickle
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from som_widget.base.arrays import Bools, Floats
from som_widget.base.caching import cached_property
from som_widget.features.columns import Columns
from som_widget.features.extraction import as_matrix
from som_widget.features.transforms import Transforms, soft_clip, soft_unclip
from som_widget.tables.dispatch import is_array_like
from som_widget.tables.table import names_in

_BLOCK_NUMBERS = 2**16  # encoded at a time, within the cache
_DISTANCE_UNITS = {
    "auto": "typical spreads",
    "standard": "standard deviations",
    "robust": "interquartile ranges",
    "minmax": "column ranges",
    None: "the data's units",
}


@dataclass(frozen=True, eq=False)
class SoftClipping:
    """What `scale="auto"` does after the scaling, and what it found. One entry for each feature."""

    limits: Floats  # see `soft_clip`; infinite for none
    extreme: Bools  # whether any row lay well beyond
    quiet: Bools  # whether it is nearly constant, and so was not scaled up


@dataclass(frozen=True, eq=False, repr=False)
class Encoder:
    """`scaled = weights * soft_clip((transform(value) - offsets) / divisors)` for each feature.

    For the cosine metric, each row is then brought to length 1.
    """

    columns: Columns
    scale: str | None
    offsets: Floats
    divisors: Floats
    weights: Floats
    transforms: Transforms = field(default_factory=Transforms)
    clipping: SoftClipping | None = None
    length: float | None = None  # for the cosine metric: that of a typical row

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({"clipping": state.pop("taming", None)} | state)  # see `legacy`

    @classmethod
    def linear(
        cls,
        columns: Columns,
        scale: str | None = None,
        center: ArrayLike | None = None,
        spread: ArrayLike | None = None,
    ) -> "Encoder":
        ones = np.ones(columns.features)
        offsets = 0 * ones if center is None else np.asarray(center, np.float64)
        divisors = ones if spread is None else np.asarray(spread, np.float64)
        if (
            not offsets.shape == divisors.shape == ones.shape
            or not np.isfinite([offsets, divisors]).all()
            or divisors.min() <= 0
        ):
            raise ValueError(
                f"The scaling needs a center and a spread above 0 for {len(ones)} features."
            )
        return cls(columns, scale, offsets, divisors, ones)

    def apply(self, values: Any) -> Floats:
        """From the user's units to scaled space.

        Parameters
        ----------
        values : table, or array-like of shape (..., n_features)
            Rows as `SOM.predict` takes them, or the map's features in their order.

        Returns
        -------
        ndarray of shape (..., n_features)
        """
        if self._are_features(values):
            return self._by_rows(self.encode, values)
        return self.encode(as_matrix(values, self.columns).warn_of_unseen().take(slice(None)))

    def invert(self, scaled: ArrayLike) -> Floats:
        """From scaled space to the user's units.

        Parameters
        ----------
        scaled : array-like of shape (..., n_features)

        Returns
        -------
        ndarray of shape (..., n_features)
            A category gives the share of each level.
        """
        return self._by_rows(self.decode, scaled)

    @property
    def center(self) -> Floats:
        """The value that becomes 0."""
        return self.offsets if self.is_linear else self.invert(0 * self.offsets)

    @property
    def spread(self) -> Floats:
        """The difference that becomes 1; where a feature is transformed, near its center."""
        if not self.transforms:
            return self.divisors / self.weights
        low, high = self.transforms.invert(self.offsets + np.outer([-0.01, 0.01], self.divisors))
        return np.asarray(np.where(high > low, 50 * (high - low), self.divisors) / self.weights)

    @property
    def is_linear(self) -> bool:
        return not self.transforms and self.clipping is None and self.length is None

    @property
    def metric(self) -> str:
        return "euclidean" if self.length is None else "cosine"

    @property
    def distance_unit(self) -> str:
        if self.length is not None:
            return "chords between directions"
        return _DISTANCE_UNITS[self.scale] if self.scale or not self._scales else "scaled units"

    def encode(self, rows: Floats) -> Floats:
        """In place, for (rows, features). A row with no direction has nothing known."""
        step = max(1, _BLOCK_NUMBERS // rows.shape[1])
        for start in range(0, len(rows), step):
            self._encode(rows[start : start + step])
        return rows

    def _encode(self, rows: Floats) -> None:
        self.transforms.apply(rows)
        if self._scales:
            rows -= self.offsets
            rows /= self.divisors
        if self.clipping is not None:
            soft_clip(rows, self.clipping.limits)
        if self._weighs:
            rows *= self.weights
        if self.length is not None:
            lengths = full_lengths(rows)
            rows /= np.where(lengths > 0, lengths, np.nan)[:, None]

    def decode(self, rows: Floats) -> Floats:
        """In place, for (rows, features)."""
        rows *= (self.length or 1) / self.weights
        if self.clipping is not None:
            soft_unclip(rows, self.clipping.limits)
        rows *= self.divisors
        rows += self.offsets
        return self.transforms.invert(rows)

    @cached_property
    def fingerprint(self) -> bytes:
        """A hash of the scaling, as a key for memoizing."""
        parts = (
            self.offsets,
            self.divisors,
            self.weights,
            self.transforms,
            self.clipping,
            self.length,
        )
        return hashlib.sha1(pickle.dumps(parts), usedforsecurity=False).digest()

    @cached_property
    def _scales(self) -> bool:
        return bool(self.offsets.any() or (self.divisors != 1).any())

    @cached_property
    def _weighs(self) -> bool:
        return bool((self.weights != 1).any())

    def _are_features(self, values: Any) -> bool:
        """Whether `values` go by position and broadcast, and are not matched as a table is."""
        if not is_array_like(values):
            return False
        shape, features = np.shape(values), self.columns.features
        if len(shape) != 2 or not shape[0]:
            return True
        if not hasattr(values, "columns"):
            return shape[1] in (1, features)
        names = self.columns.names
        by_name = names is not None and set(names) <= set(names_in(values) or ())
        return shape[1] == features and not by_name and not self.columns.kinds

    def _by_rows(self, work: Any, values: Any) -> Floats:
        full = np.array(np.asarray(values, np.float64) + np.zeros(self.columns.features), order="C")
        return np.reshape(work(full.reshape(-1, self.columns.features)), full.shape)

    def __repr__(self) -> str:
        return f"<Encoder of {len(self.columns)} columns: scale={self.scale!r}, {self.metric}>"


def full_lengths(rows: Floats) -> Floats:
    """Each row's length, scaled up by the share of its features that is missing."""
    known = np.maximum((~np.isnan(rows)).sum(axis=1), 1)
    return np.asarray(np.sqrt(np.nansum(rows * rows, axis=1) * rows.shape[1] / known))
