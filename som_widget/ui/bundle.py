"""The JavaScript and CSS that the build puts in `static/`."""

from functools import cache
from importlib.resources import files


@cache
def asset(name: str) -> str:
    file = files("som_widget.ui") / "static" / name
    if not file.is_file():
        raise FileNotFoundError(
            f"som_widget's {name} has not been built. In the checkout, run `pip install -e .`."
        )
    return file.read_text(encoding="utf-8")
