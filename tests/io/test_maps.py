import io
import json
import warnings
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from minisom import MiniSom
from sklearn.decomposition import KernelPCA

import som_widget as sw
from som_widget.io.source import FileError
from tests.samples import blobs, every_form, iris, mutations, public_data

VERSION_1 = Path(__file__).with_name("version_1.npz")
MEASURES = iris().iloc[:, :4]


def matches(som, data, bmus):
    return int((som.predict(data) == bmus["row"] * som.grid_.shape[1] + bmus["col"]).sum())


def test_files_written_by_som_pak_and_databionic():
    folder = public_data("formats")
    for path in folder.glob("*/*"):
        if path.suffix in (".wts", ".wgt"):
            assert sw.load(path, toroidal=False).codebook_.size
        else:
            assert sw.read_table(path).size
    stem = folder / "iris_multiformat" / "iris"
    esom, som_pak = (sw.load(f"{stem}.{end}", toroidal=False) for end in ("esom.wts", "sompak.wgt"))
    assert np.array_equal(esom.codebook_, som_pak.codebook_)
    assert (
        matches(som_pak, sw.read_table(f"{stem}.sompak.data"), sw.read_table(f"{stem}.esom.bm"))
        == 150
    )
    stem = folder / "esom_java" / "twoDiamonds"
    java = sw.load(f"{stem}_50x82e20.wts")
    assert java.grid_.toroidal
    assert (
        matches(java, sw.read_table(f"{stem}.esom.lrn"), sw.read_table(f"{stem}_50x82e20.bm"))
        >= 798
    )
    assert sw.read_table(folder / "esom_r" / "Hepta.bm").loc[3].tolist() == [1, 81]
    assert list(sw.read_table(folder / "somoclu" / "rgbs.lrn")) == ["data1", "data2", "data3"]


@every_form
@pytest.mark.parametrize("suffix", [".npz", ".cod", ".wts"])
def test_a_map_comes_back_whole(tmp_path, suffix, shape, lattice, toroidal):
    som = sw.SOM(shape, lattice, toroidal, scale="robust", sigma=(3, 1), epochs=3).fit(MEASURES)
    with warnings.catch_warnings(record=True) as told:
        warnings.simplefilter("always")
        som.save(tmp_path / f"map{suffix}")
    assert ["cannot hold" in str(each.message) for each in told] == [True] * (suffix != ".npz")
    back = sw.load(tmp_path / f"map{suffix}")
    np.testing.assert_allclose(
        back.codebook_, som.codebook_, atol=1e-12 * (suffix != ".npz"), rtol=0
    )
    assert (back.grid_, list(back.feature_names_in_)) == (som.grid_, list(MEASURES))
    assert np.array_equal(back.predict(iris()), som.predict(MEASURES))
    assert suffix != ".npz" or back.get_params() == som.get_params()


def test_what_a_foreign_file_leaves_open_is_told_and_can_be_said(tmp_path):
    path = tmp_path / "map.cod"
    path.write_text("1 hexa 3 2 bubble\n" + "".join(f"{n} label\n" for n in range(6)))
    with pytest.warns(UserWarning, match="toroidal="):
        assert sw.load(path).codebook_[..., 0].tolist() == [[0, 1, 2], [3, 4, 5]]
    scaling = sw.SOM(scale="minmax").fit([[0], [10]]).scaling_
    som = sw.load(path, toroidal=True, scaling=scaling)
    assert (som.grid_, som.codebook_.max(), som.predict([[4]])[0]) == (
        sw.Grid((2, 3), "hex", True),
        0.5,
        4,
    )


def test_the_databionic_tables_come_back(tmp_path):
    keys = pd.Index([4, 9, 11], name="key")
    for suffix, table, options in [
        (".lrn", pd.DataFrame({"a b": [1.5, np.nan, 3], "c": [0.1, 2, 3]}, keys), {}),
        (
            ".cls",
            pd.DataFrame(
                {
                    "class": [1, 2, 1],
                    "name": ["a b", "c", "a b"],
                    "color": ["#ff0000", "#000102", "#ff0000"],
                },
                keys,
            ),
            {},
        ),
        (".names", pd.DataFrame({"name": ["one two", "3", "é"]}, keys), {}),
        (".bm", pd.DataFrame({"row": [1, 1, 2], "col": [3, 1, 2]}, keys), {"shape": (3, 4)}),
        (".umx", pd.DataFrame(blobs(3, 5)), {}),
    ]:
        sw.write_table(table, tmp_path / f"t{suffix}", **options)
        pd.testing.assert_frame_equal(
            sw.read_table(tmp_path / f"t{suffix}"), table, check_exact=True
        )


@pytest.mark.parametrize("topology", ["rectangular", "hexagonal"])
@pytest.mark.parametrize("shape", [(5, 6), (4, 7)])
def test_a_minisom_map_keeps_its_bmus_and_neighbors(topology, shape):
    X, theirs = blobs(), MiniSom(*shape, 4, topology=topology, random_seed=0)
    theirs.train(X, 300)
    # MiniSom's first axis runs across, and on hex it shifts every other row from the last.
    turned = np.s_[::-1] if topology == "hexagonal" else np.s_[:]

    def as_ours(values):
        return values.swapaxes(0, 1)[turned]

    som = sw.SOM.from_codebook(
        as_ours(theirs.get_weights()), "hex" if topology == "hexagonal" else "rect"
    )
    their_number = as_ours(np.arange(np.prod(shape)).reshape(shape)).ravel()
    assert their_number[som.predict(X)].tolist() == [
        np.ravel_multi_index(theirs.winner(x), shape) for x in X
    ]
    places = np.stack(
        [as_ours(axis).ravel() for axis in theirs.get_euclidean_coordinates()], axis=1
    )
    touching = np.linalg.norm(places[:, None] - places, axis=2) < 1.2
    assert sorted(som.grid_.edges.tolist()) == np.argwhere(np.triu(touching, 1)).tolist()


def furnished(path):
    table = iris().assign(who=[f"plant {n}" for n in range(150)]).set_index(np.arange(150) * 3)
    explorer = sw.explore(table, name="who", label="species", shape=(6, 8), lattice="hex")
    widget = explorer.wait().map
    widget.coloring, widget.coloring_options = (
        "spread",
        {"centers": [(0, 1), (4, 5)], "colors": ["red", "teal"]},
    )
    widget.selection = [1, 2]
    widget.name_selection("mine")
    widget.selection, widget.view, widget.n_clusters, widget.ridges = [7], "island", 3, 0.2
    explorer.save(path)
    return explorer


def test_an_exploration_reopens_as_it_was_without_training(tmp_path):
    saved = furnished(tmp_path / "work.npz")
    back = sw.explore(tmp_path / "work.npz").wait()
    pd.testing.assert_frame_equal(back.to_frame(), saved.to_frame())
    states = [each.map.get_state() for each in (back, saved)]
    for state in states:
        for value in state.values():
            if isinstance(value, dict):
                value.pop("_version", None)
    unlike = {key for key in saved.map.keys if states[0][key] != states[1][key]}
    assert unlike == {"layout", "_image_id", "_history", "_classes"} | ({"_versions"} & unlike)
    assert (back.map._history, back.map.classes) == (None, {"mine": [1, 2]})
    saved.map.coloring, saved.map.coloring_options = (
        "plane_projection",
        {"projection": KernelPCA(2, kernel="rbf")},
    )
    saved.save(tmp_path / "work.npz")
    np.testing.assert_allclose(
        sw.explore(tmp_path / "work.npz").map.colors.rgb, saved.map.colors.rgb, atol=1e-6
    )


def test_a_version_1_file_still_opens():
    """The file was written by `furnished`. It must never be written again."""
    explorer, som = sw.explore(VERSION_1), sw.load(VERSION_1)
    frame, widget = explorer.to_frame(), explorer.map
    assert (som.grid_, som.scale, list(som.feature_names_in_)) == (
        sw.Grid((6, 8), "hex"),
        "standard",
        list(MEASURES),
    )
    np.testing.assert_allclose(som.scaling_.center, MEASURES.mean())
    assert frame[iris().columns].reset_index(drop=True).equals(iris())
    assert (frame.index[-1], frame["who"].iloc[-1]) == (447, "plant 149")
    assert (widget.view, widget.n_clusters, widget.selection, widget.classes) == (
        "island",
        3,
        [7],
        {"mine": [1, 2]},
    )
    assert widget.colors.of([1, 37]) == ["#ff0000", "#008080"]
    assert som.quantization_error(frame) < 1


def rewritten(change):
    with np.load(VERSION_1) as arrays:
        meta, parts = json.loads(arrays["meta"].tobytes()), dict(arrays)
    change(meta, parts)
    file = io.BytesIO()
    np.savez(
        file,
        **parts | ({"meta": np.frombuffer(json.dumps(meta).encode(), np.uint8)} if meta else {}),
    )
    return file.getvalue()


def overclaiming():
    file, header = io.BytesIO(), io.BytesIO()
    np.lib.format.write_array_header_1_0(
        header, {"descr": "<f8", "fortran_order": False, "shape": (10**12,)}
    )
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("meta.npy", header.getvalue())
    return file.getvalue()


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.npz", lambda: VERSION_1.read_bytes()[:-200], "damaged"),
        (
            "a.npz",
            lambda: rewritten(lambda meta, parts: (meta.clear(), parts.pop("meta"))),
            "not saved by som_widget",
        ),
        ("a.npz", lambda: rewritten(lambda meta, _: meta.update(version=4)), "version 4.*Upgrade"),
        (
            "a.npz",
            lambda: rewritten(lambda _, parts: parts.update(center=np.array([{}]))),
            "not the array of numbers",
        ),
        ("a.npz", overclaiming, "claims"),
        ("a.wts", lambda: b"% 900 900\n% 200\n1 2\n", "promises 810,000 rows"),
        ("a.cod", lambda: b"99999999999 rect 2 2\n1 2\n", "limit"),
    ],
)
def test_a_bad_file_gets_a_clear_error(tmp_path, name, content, cause):
    (tmp_path / name).write_bytes(content())
    with pytest.raises(ValueError, match=f"{name}.*{cause}"):
        sw.load(tmp_path / name)


def test_a_failed_save_leaves_the_old_file_whole(tmp_path, monkeypatch):
    def half_written(file, **_):
        file.write(b"PK")
        raise OSError("No space left")

    som = sw.load(VERSION_1)
    som.save(tmp_path / "map.npz")
    before = (tmp_path / "map.npz").read_bytes()
    monkeypatch.setattr(np, "savez_compressed", half_written)
    with pytest.raises(OSError, match="No space"):
        som.save(tmp_path / "map.npz")
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [before]


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    "suffix", [".csv", ".dat", ".lrn", ".cls", ".names", ".bm", ".umx", ".cod", ".wts", ".npz"]
)
def test_a_mutated_file_gives_a_result_or_our_own_error(tmp_path, suffix):
    path, is_map = tmp_path / f"file{suffix}", suffix in (".cod", ".wts", ".npz")
    if is_map:
        sw.SOM((2, 3)).fit(MEASURES).save(path)
    else:
        sw.write_table(iris().head(6).assign(unit=range(6)).iloc[:, ::-1], path, shape=(2, 3))
    whole, outcomes = path.read_bytes(), set()
    pieces = [
        b"",
        b"\n",
        b"%",
        b"#",
        b'"',
        b",",
        b"\t",
        b"-1",
        b"9" * 14,
        b"nan",
        b"\0",
        b"\xff",
        b"x",
    ]
    for data in mutations(whole, pieces, 120, 3, [0, 1, 3] * 6 + [10**6]):
        path.write_bytes(data)
        try:
            outcomes.add((sw.load if is_map else sw.read_table)(path) is not None)
        except FileError as error:
            outcomes.add(path.name in str(error) and "refused")
    assert "refused" in outcomes <= {True, "refused"}


@pytest.mark.parametrize(
    "theirs",
    json.loads(Path(__file__).with_name("somoclu.json").read_text()),
    ids=lambda m: m["grid"] + m["kind"],
)
def test_a_somoclu_map_keeps_its_bmus_and_neighbors(theirs):
    codebook, hexagonal = np.array(theirs["codebook"]), theirs["grid"] == "hexagonal"
    som = sw.SOM.from_codebook(codebook, "hex" if hexagonal else "rect", theirs["kind"] == "toroid")
    assert som.predict(blobs(40, 3)).tolist() == [row * 6 + col for col, row in theirs["winners"]]
    if not hexagonal:
        np.testing.assert_allclose(sw.u_matrix(som), theirs["u"], atol=1e-5)
        return
    # On hex, somoclu's neighbors are no true lattice: three below an even row and five below an
    # odd one. Its own U-matrix proves that rule, and our six are among them.
    row, col = np.divmod(np.arange(24), 6)
    down, across = np.abs(row[:, None] - row), np.abs(col[:, None] - col)
    if som.toroidal:
        down, across = np.minimum(down, 4 - down), np.minimum(across, 6 - across)
    reach = 1 + (down == 1) * (np.minimum(row[:, None], row) % 2)
    linked = (down <= 1) & (across <= reach) & (down + across > 0)
    apart = np.linalg.norm(codebook.reshape(24, 1, 3) - codebook.reshape(24, 3), axis=2)
    np.testing.assert_allclose(apart.mean(axis=1, where=linked), np.ravel(theirs["u"]), atol=1e-5)
    assert linked[tuple(som.grid_.edges.T)].all()
