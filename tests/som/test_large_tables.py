import _thread
import os
import signal
import threading
import tracemalloc

import dask
import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster

import som_widget as sw
from som_widget.som import training_rows
from tests.samples import blobs


@pytest.mark.parametrize("algorithm", ["batch", "online"])
def test_a_mapped_file_is_never_copied_whole_and_gives_the_same_bits(
    tmp_path, monkeypatch, algorithm
):
    monkeypatch.setattr(training_rows, "_BLOCK_NUMBERS", 2**17)
    X = blobs(200_000, 40).astype(np.float32)
    np.save(tmp_path / "rows.npy", X)
    som = sw.SOM((4, 5), algorithm=algorithm, epochs=2, progress=False)
    wanted = som.fit(X).codebook_
    tracemalloc.start()
    som.fit(np.load(tmp_path / "rows.npy", mmap_mode="r"))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < X.nbytes / 3
    assert np.array_equal(som.codebook_, wanted)


@pytest.fixture
def interruptible():
    """Restores the handler of SIGINT, which a shell's background jobs ignore."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.mark.parametrize("algorithm", ["batch", "online"])
def test_ctrl_c_stops_a_fit_in_the_middle_of_an_epoch(algorithm, interruptible):
    X = np.random.default_rng(0).normal(size=(300_000, 48)).astype(np.float32)
    epochs, som = [], sw.SOM((200, 250), algorithm=algorithm, scale=None)
    threading.Timer(0.5, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        som.fit(X, callback=epochs.append)
    assert epochs == []


@pytest.fixture(scope="module")
def client():
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "scheduler_port": 0}
    with (
        LocalCluster(dashboard_address="127.0.0.1:0", silence_logs=50, **options) as cluster,
        Client(cluster) as made,
    ):
        yield made


@pytest.fixture(scope="module")
def table():
    X = blobs(900, missing=0.05)
    X[7] = np.nan
    return X, da.from_array(X, chunks=((0, 400, 0, 1, 499), (3, 1)))


# The cluster's own threads leave sockets to the garbage collector when a worker is killed.
on_a_cluster = pytest.mark.filterwarnings(
    "ignore::ResourceWarning", "ignore::pytest.PytestUnraisableExceptionWarning"
)


@on_a_cluster
@pytest.mark.parametrize("options", [{}, {"toroidal": False, "scale": "minmax"}])
def test_a_cluster_gives_the_local_result_empty_partitions_and_all(client, table, options):
    X, remote = table
    local, far = (sw.SOM((6, 8), epochs=4, **options).fit(data) for data in (X, remote))
    np.testing.assert_allclose(far.codebook_, local.codebook_, atol=1e-5)
    assert dask.is_dask_collection(far.predict(remote))
    assert np.array_equal(far.predict(remote).compute(), far.predict(X))
    assert np.array_equal(far.hits(remote), far.hits(X))
    assert np.array_equal(sw.p_matrix(far, remote), sw.p_matrix(far, X))
    assert far.goodness(remote) == pytest.approx(far.goodness(X))


@on_a_cluster
def test_a_frame_is_matched_by_name_and_explored_by_a_sample(client, table, monkeypatch):
    monkeypatch.setattr("som_widget.tables.dask.MOST_SAMPLED", 100)
    frame = pd.DataFrame(table[0], columns=list("abcd"))
    remote = dd.from_pandas(frame.assign(who="x"), npartitions=3)
    explorer = sw.explore(remote, name="who", shape=(6, 8), epochs=3)
    assert len(explorer.to_frame()) == 100
    np.testing.assert_allclose(
        explorer.som.codebook_,
        sw.SOM((6, 8), epochs=3, scale="auto").fit(frame).codebook_,
        atol=1e-5,
    )
    assert np.array_equal(explorer.som.hits(remote[list("dcba")]), explorer.som.hits(frame))
    robust = sw.SOM(epochs=0, scale="robust").fit(remote[list("abcd")]).scaling_
    np.testing.assert_allclose(robust.center, frame.median(), atol=0.1)
    for refused in (
        lambda: sw.cluster(explorer.som, remote),
        lambda: sw.SOM(algorithm="online").fit(table[1]),
    ):
        with pytest.raises((TypeError, ValueError), match="Dask table"):
            refused()


@on_a_cluster
def test_a_worker_killed_in_the_middle_changes_nothing(client, table):
    wanted = sw.SOM((6, 8), epochs=4).fit(table[1]).codebook_
    holders = []

    def kill(epoch):
        if epoch.number == 2:
            holders.append(max(held := client.has_what(), key=lambda worker: len(held[worker])))
            os.kill(client.run(os.getpid, workers=holders)[holders[0]], signal.SIGKILL)

    assert np.array_equal(
        sw.SOM((6, 8), epochs=4, progress=False).fit(table[1], callback=kill).codebook_, wanted
    )
    assert holders[0] not in client.nthreads()


@on_a_cluster
@pytest.mark.parametrize("step", ["filter", "merge", "set_index", "shuffle"])
def test_predictions_are_assigned_to_their_own_rows(client, step):
    frame = pd.DataFrame(blobs(400, 3), columns=list("abc")).assign(
        n=range(400), k=np.arange(400) % 7
    )
    som, remote = sw.SOM((6, 8), epochs=2).fit(frame[list("abc")]), dd.from_pandas(frame, 4)
    remote = {
        "filter": lambda: remote[remote["n"] >= 150],
        "merge": lambda: remote.merge(dd.from_pandas(pd.DataFrame({"k": range(7), "z": 1}), 3)),
        "set_index": lambda: remote.set_index("k"),
        "shuffle": lambda: remote.shuffle("k"),
    }[step]()
    units = som.predict(remote)
    assert isinstance(units, da.Array)
    result = remote.assign(u=units, s=som.score_samples(remote[list("abc")])).compute()
    assert len(result) == len(remote)
    assert np.array_equal(result["u"], som.predict(result))
    np.testing.assert_allclose(result["s"], som.score_samples(result))


def test_explore_uses_the_client_that_is_current_even_for_a_later_retraining():
    X = blobs(600)
    with (
        LocalCluster(n_workers=1, processes=False, dashboard_address="127.0.0.1:0") as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        with client.as_current():
            explorer = sw.explore(client.persist(da.from_array(X, (200, 4))), shape=(4, 5)).wait()
        assert explorer.som.hits(X).sum() == 600
        explorer.map.retrain(shape=(3, 4))
        assert explorer.som.grid_.shape == (3, 4)
        explorer.close()
