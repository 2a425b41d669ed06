"""Checking the arguments of `SOM` against a table, so that a bad one is refused at once."""

from collections.abc import Collection

from som_widget.analysis.table import Table
from som_widget.features.choosing import NO_WEIGHT
from som_widget.features.learning import check_recipe
from som_widget.features.recipe import Recipe
from som_widget.som.estimator import SOM
from som_widget.som.plan import make_plans


def check_training(som: SOM, table: Table, fresh: Collection[str]) -> None:
    """Options that are not `fresh` may still name columns that an earlier map trained on."""
    options = som.get_params()
    make_plans(options, len(table.matrix), table.matrix.features)
    check_recipe(table.matrix.columns, Recipe.of(options))
    stale = {name: None for name in ("transforms", "weights") if name not in fresh}
    recipe = Recipe.of(options | stale)
    recipe.require_among(table.frame.columns)
    idle = {str(key): why for key, why in table.left_out.items() if why != NO_WEIGHT}
    for option, given in [("transforms", recipe.transforms), ("weights", recipe.weights)]:
        for key in (key for key in given if key in idle and given[key]):
            raise ValueError(
                f"{option}: column {key!r} does not train the map ({idle[key]}). Name it in "
                "columns=, or remove that entry."
            )
