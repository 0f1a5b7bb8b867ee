import pickle
import threading
from pathlib import Path

import numpy as np
import pytest

import starling


@pytest.mark.parametrize("shape", [(), (1,), (3,), (2, 2)])
def test_the_value_is_the_mean_in_the_shape_of_a_reading(lopsided, shape):
    values = np.random.default_rng(1).normal(size=(12, *shape))
    run = starling.simulate(lopsided, values, filter=starling.design(lopsided, degree=6), tolerance=1e-9)
    assert run.status == "converged" and run.filter.degree == 6
    assert np.shape(run.value) == np.shape(run.truth) == shape
    assert np.abs(run.value - values.mean(axis=0)).max() <= run.bound <= 1e-9
    assert run.rounds < starling.simulate(lopsided, values, filter=None).rounds / 2


def test_a_series_has_a_result_for_each_epoch(lopsided):
    series = np.arange(36.0).reshape(3, 12)
    run = starling.simulate(lopsided, series=series, filter=None)
    assert [epoch.value for epoch in run.epochs] == pytest.approx([5.5, 17.5, 29.5])
    assert run.value == run.epochs[-1].value


def test_a_log_is_read_by_its_columns(tmp_path):
    (tmp_path / "log.csv").write_text("time,node,volts,heat\n1,0,3,10\n1,1,3,20\n2,0,3,30\n2,1,3,50\n")
    run = starling.simulate([[0, 1], [1, 0]], series=tmp_path / "log.csv", value_columns=["node", 4])
    assert [epoch.value for epoch in run.epochs] == pytest.approx([15, 40])


def test_a_log_is_filtered_and_cut_into_intervals(tmp_path):
    rows = ["1,0,heat,10", "2,1,heat,20", "3,1,damp,90", "61,0,heat,30", "62,1,heat,-9999"]
    log = tmp_path / "log.csv"
    log.write_text("\n".join(["seconds,node,_field,value", *rows]))

    def means(**flags):
        run = starling.simulate([[0, 1], [1, 0]], series=log, filter=None, every=60, **flags)
        return [epoch.value for epoch in run.epochs]

    assert means(where={"_field": "heat"}, missing=-9999) == pytest.approx([15, 30])
    assert means(where="_field=heat", missing=["NA", "-9999"], hold=60) == pytest.approx([15, 25])
    with pytest.raises(ValueError, match="'damp', 'heat'"):
        means()
    with pytest.raises(ValueError, match="need a file"):
        starling.simulate([[0, 1], [1, 0]], series=[[1, 2]], every=60)


def test_a_failed_run_is_a_result_with_its_reason(lopsided):
    run = starling.simulate(lopsided, range(12), filter=None, max_rounds=5)
    assert (run.status, run.value, run.bound) == ("failed", None, None)
    assert run.reason in repr(run) and run.reason in repr(run.epochs[0])


def test_a_result_prints_pickles_and_has_a_report(lopsided):
    run = starling.simulate(lopsided, range(12), filter=None)
    assert "converged (12 of 12 nodes reported)" in repr(run)
    assert "converged, 5." in repr(run.results[3][0])
    assert "Error against round" in run._repr_html_()
    again = pickle.loads(pickle.dumps(run))
    assert (again.value, again.results[3][0].value) == (run.value, run.results[3][0].value)


@pytest.mark.parametrize(
    "keywords, message",
    [
        (dict(values=range(11)), "11 readings for 12 nodes"),
        (dict(values=3.0), "a reading for each node"),
        (dict(values={node: 1 for node in range(11)}), "such as 11"),
        (dict(values=[np.nan] + [1] * 11), "node '5' holds nan"),
        (dict(values=[1e101] * 12), "beyond the limit"),
        (dict(values=[[1, 2]] + [[1]] * 11), "one shape"),
        (dict(values=["1"] * 12), "not text"),
        (dict(values=np.ma.masked_less(np.arange(12), 1)), "not masked"),
        (dict(values=[None] * 12), "no node has a reading"),
        (dict(values=np.ones((12, 0))), "is empty"),
        (dict(values=np.ones((12, 4097))), "limit of 4096"),
        (dict(values=[None] + [1] * 11, mode="weighted"), "relays need exact mode"),
        (dict(series=[np.ones(12), np.ones((12, 2))]), "shapes"),
        (dict(series=[]), "no epochs"),
        (dict(kill={"nobody": 1}), "no node 'nobody'"),
        (dict(kill=["3@1"]), "kill maps each node to its last round"),
        (dict(partition=["3,4@0-1"]), "each partition is"),
        (dict(partition=(3, 4, 0, 1)), "each partition is"),
    ],
)
def test_bad_readings_are_refused_with_their_cause(lopsided, keywords, message):
    with pytest.raises(ValueError, match=message):
        starling.simulate(lopsided, **keywords)


def test_the_mode_is_the_filters_unless_it_is_given(lopsided):
    f = starling.design(lopsided, 3, "weighted")
    assert starling.simulate(lopsided, filter=f).details["mode"] == "weighted"
    with pytest.raises(ValueError, match="the filter is for weighted mode"):
        starling.simulate(lopsided, filter=f, mode="exact")


def children():
    return [pid for tasks in Path("/proc/self/task").glob("*/children") for pid in tasks.read_text().split()]


@pytest.mark.parametrize(
    "endless",
    [
        lambda graph: starling.simulate(graph, filter=None, rounds=10**12),
        lambda graph: starling.simulate(graph, filter=None, rounds=10**12, delay=0.001),
        lambda graph: starling.simulate(graph, filter=None, rounds=10**12, engine="process"),
        lambda graph: starling.design(
            starling.BlockModel([300], inside=0.05), method="sampled", trials=100_000
        ),
        lambda graph: starling.compare(starling.BlockModel([300], inside=0.05), trials=100_000),
    ],
    ids=["memory", "faults", "process", "design", "compare"],
)
def test_a_long_call_lets_other_threads_run_and_ends_at_ctrl_c(lopsided, endless, ctrl_c_soon):
    with pytest.raises(KeyboardInterrupt):
        ctrl_c_soon()
        endless(lopsided)
    for thread in threading.enumerate():
        if thread is not threading.current_thread():
            thread.join(timeout=120)
            assert not thread.is_alive()
    assert children() == []
