import networkx
import numpy as np
import pytest

import starling

LINE = networkx.path_graph("abc")
TIMED = dict(radio=True, method="timed", period=60, slot=0.1, window=2)


def test_a_timed_run_gives_statistics_by_node_and_a_battery_life():
    run = starling.simulate(LINE, {"a": [10, 40], "b": [20, np.nan], "c": [60, 60]}, drift=40, **TIMED)
    assert list(run.value) == [30, 50] and run.complete == 1
    assert 2 / 60 < run.radio_on < 2.1 / 60 and 450 < run.battery_days < 520
    for result in run.epochs[0], run.results["b"][0]:
        assert list(result.median) == [20, 50] and result.maximum_at == ["c", "c"]
        assert list(result.members["a"]) == [10, 40] and np.isnan(result.members["b"][1])


def test_a_node_joins_a_timed_run():
    run = starling.simulate(LINE, {"a": 1, "b": 2, "c": 6}, epochs=5, join={"c": 900}, **TIMED)
    assert [epoch.value for epoch in run.epochs] == [1.5, 1.5, 1.5, 3, 3]
    assert run.epochs[-1].minimum_at == "a"
    with pytest.raises(ValueError, match="join maps each node"):
        starling.simulate(LINE, join=["c"], **TIMED)
