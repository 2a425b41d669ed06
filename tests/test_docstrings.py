"""The public interface is documented in numpydoc, and its examples run."""

import doctest
import inspect

import pytest
from docstring_parser import DocstringStyle, parse
from matplotlib import pyplot

import som_widget as sw
from som_widget.clustering.clusters import Agreement
from som_widget.som.training import Epoch


def public_objects():
    for module in (sw, sw.coloring, sw.datasets, sw.plot):
        for name in module.__all__:
            if callable(found := getattr(module, name)):
                yield f"{module.__name__}.{name}".removeprefix("som_widget."), found
    yield from ((each.__name__, each) for each in (Agreement, Epoch))


def own_members(cls):
    """Those that we add to the interface, and not the overrides of a library's methods."""
    foreign = [base for base in cls.__mro__ if not base.__module__.startswith("som_widget")]
    for name, member in inspect.getmembers_static(cls):
        member = getattr(member, "__func__", member)
        is_ours = (getattr(getattr(member, "fget", member), "__module__", "") or "").startswith(
            "som_widget"
        )
        if is_ours and name[0] != "_" and not any(name in vars(base) for base in foreign):
            yield name, member


TOP = dict(public_objects())
EVERY = TOP | {
    f"{owner}.{name}": member
    for owner, cls in TOP.items()
    if inspect.isclass(cls)
    for name, member in own_members(cls)
}
CONSTRUCTED = ("SOM", "Grid", "MapWidget")  # other classes only come as results
CALLED = [name for name, each in EVERY.items() if inspect.isfunction(each) or name in CONSTRUCTED]


def parsed(name):
    return parse(inspect.getdoc(EVERY[name]) or "", DocstringStyle.NUMPYDOC)


@pytest.mark.parametrize("name", EVERY)
def test_it_says_what_it_is(name):
    assert parsed(name).short_description


@pytest.mark.parametrize("name", CALLED)
def test_each_parameter_is_described_with_its_default(name):
    described = {
        key.strip(" *"): entry
        for entry in parsed(name).params
        if entry.args[0] in ("param", "other_param")
        for key in entry.arg_name.split(",")
    }
    parameters = inspect.signature(EVERY[name]).parameters
    assert set(parameters) - {"self", "cls"} == set(described)
    for key, entry in described.items():
        assert entry.description, key
        if parameters[key].default is not inspect.Parameter.empty:
            assert entry.default is not None or entry.is_optional, key


@pytest.mark.parametrize("name", [name for name in CALLED if name not in CONSTRUCTED])
def test_a_result_is_described(name):
    gives = inspect.signature(EVERY[name]).return_annotation not in (None, "None")
    assert (parsed(name).returns is not None) == gives


@pytest.mark.parametrize("name", EVERY)
def test_its_examples_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = inspect.getdoc(EVERY[name]) or ""
    examples = doctest.DocTestParser().get_doctest(text, {}, name, None, None)
    flags, report = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE, []
    failed, tried = doctest.DocTestRunner(verbose=False, optionflags=flags).run(
        examples, out=report.append
    )
    pyplot.close("all")
    assert not failed, "".join(report)
    assert tried or name not in TOP or name not in CALLED, "It has no example."
