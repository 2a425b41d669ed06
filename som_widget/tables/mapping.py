"""A dict of columns."""

from collections.abc import Hashable
from typing import Any

import pandas as pd

from som_widget.base.caching import cached_property
from som_widget.tables.ids import exact_frame
from som_widget.tables.table import Table


class MappingTable(Table):
    is_array_like = False

    @cached_property
    def frame(self) -> pd.DataFrame:
        return exact_frame(self.data)

    def restore(self, frame: pd.DataFrame) -> dict[Hashable, Any]:
        return dict(frame.to_dict("list"))
