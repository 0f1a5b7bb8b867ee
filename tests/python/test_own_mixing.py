"""Filters for the user's own weights, graphs and mixing step."""

import itertools
import json
import pickle
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
import scipy.io
import scipy.sparse

import starling
from starling import Filter


def metropolis(graph):
    links = nx.to_numpy_array(graph, weight=None)
    matrix = links / (1 + np.maximum.outer(links.sum(axis=0), links.sum(axis=0)))
    return matrix + np.diag(1 - matrix.sum(axis=1))


def geometric(nodes, radius, seed):
    graph = nx.random_geometric_graph(nodes, radius, seed=seed)
    return nx.convert_node_labels_to_integers(graph.subgraph(max(nx.connected_components(graph), key=len)))


def small_world(seed):
    return nx.connected_watts_strogatz_graph(60, 4, 0.1, seed=seed)


def by_rows(graph):
    """Unequal weights, with no symmetry to find."""
    matrix = (nx.to_numpy_array(graph).T + np.eye(len(graph))) * np.arange(1, len(graph) + 1)
    return matrix / matrix.sum(axis=1, keepdims=True)


def other_eigenvalues(matrix):
    values = np.linalg.eigvals(matrix)
    return np.delete(values, np.abs(values - 1).argmin())


def true_rate(f, matrix):
    return np.log(np.abs(f(other_eigenvalues(matrix))).max()) / f.degree


def rounds_to(shrink, f, mix, nodes):
    x = np.random.default_rng(5).normal(size=nodes)
    goal = shrink * x.std()
    for periods in range(1, 20_000 // f.degree):
        x = f.apply(mix, x)
        if x.std() <= goal:
            return periods * f.degree
    return np.inf


def test_a_filter_for_given_weights_keeps_its_promise(lopsided):
    lazy_ring = (np.eye(40) + nx.to_numpy_array(nx.cycle_graph(40)) / 2) / 2
    walk = starling.Network(small_world(1)).mixing_matrix("weighted", 0.5).toarray()
    for matrix, mode in [
        (lazy_ring, None),
        (walk, "weighted"),
        (walk.T, "exact"),
        (by_rows(lopsided), "weighted"),
        (by_rows(lopsided).T, "exact"),
        (np.roll(np.eye(9), 1, axis=0), None),
    ]:
        f = starling.design(matrix, 6, as_weights=True)
        assert f.as_weights and f.mode == mode and not f.notes
        assert f.predicted_rate == pytest.approx(true_rate(f, matrix), rel=1e-6) and f.predicted_rate < 0
        assert f == starling.design(scipy.sparse.csr_array(matrix), 6, as_weights=True)
        chosen = starling.design(matrix, as_weights=True)
        assert rounds_to(1e-9, chosen, (matrix.T if mode == "exact" else matrix).dot, len(matrix)) <= (
            chosen.evidence["rounds"] + chosen.degree
        )


@pytest.mark.parametrize("nodes, radius", [(150, 0.15), (1300, 0.055)], ids=["eigenvalues", "Ritz values"])
def test_metropolis_weights_take_about_chebyshevs_rounds(nodes, radius):
    matrix = metropolis(geometric(nodes, radius, 1))
    low, *_, high, _ = np.linalg.eigvalsh(matrix)
    chebyshev = np.arccosh(1e6) / np.arccosh((2 - low - high) / (high - low))
    sparse = scipy.sparse.csr_array(matrix)
    f = starling.design(sparse, as_weights=True)
    assert rounds_to(1e-6, f, sparse.dot, len(matrix)) <= 1.1 * chebyshev
    single = sparse.astype(np.float32)
    assert rounds_to(1e-3, f, lambda v: single @ v.astype(np.float32), len(matrix)) <= 2 * f.degree


@pytest.mark.parametrize("degree", [None, 100, 200])
def test_weights_with_many_lone_eigenvalues_get_a_filter_that_bounds_its_rounding(degree):
    parents = np.random.default_rng(1).integers(1, 6, size=150)
    matrix = metropolis(nx.Graph((node, max(0, node - parents[node])) for node in range(1, 150)))
    f = starling.design(matrix, degree, as_weights=True)
    assert f.details["design"]["rounding_gain"] <= 1e4
    assert rounds_to(1e-10, f, matrix.dot, 150) < f.evidence["plain_rounds"] / 20


def test_weights_with_few_eigenvalues_end_in_one_period():
    matrix = metropolis(nx.cycle_graph(100))
    f = starling.design(matrix, as_weights=True)
    assert f.degree == 50 and np.abs(f.apply(matrix.dot, np.arange(100.0)) - 49.5).max() < 1e-9


@pytest.mark.parametrize("name", ["w.csv", "w.mtx", "links.csv"])
def test_weights_come_from_a_file_and_the_nodes_refuse_the_filter(
    programs, examples, lopsided, tmp_path, name
):
    matrix, path, saved = by_rows(lopsided), tmp_path / name, tmp_path / "f.json"
    if name == "w.csv":
        np.savetxt(path, matrix, delimiter=",")
    elif name == "w.mtx":
        scipy.io.mmwrite(path, scipy.sparse.coo_matrix(matrix), precision=17)
    else:
        rows = [f"{j},{i},{matrix[i, j]}\n" for i, j in zip(*matrix.nonzero())]
        path.write_text("source,target,weight\n" + "".join(rows))
    flags = ["--as-weights", "--degree=4", "--report", tmp_path / "report.html", "-o", saved]
    assert "for the given weights" in programs.output("design", "filter", path, *flags)
    f = Filter.load(saved)
    assert f == starling.design(matrix, 4, as_weights=True) and f.details["format_version"] == 3
    assert "--as-weights" in programs.run("design", "filter", path).stderr
    network = [path, *(["--rows=listen"] if name == "w.csv" else []), "--mode=weighted", "--filter", saved]
    assert "made for given weights" in programs.refusal("sim", *network)
    site = examples / "three-hosts"
    fleet = [
        site / "links.csv",
        "--hosts",
        site / "localhost.csv",
        "--filter",
        saved,
        "-o",
        tmp_path / "fleet",
    ]
    assert "made for given weights" in programs.refusal("deploy", *fleet)
    with pytest.raises(ValueError, match="made for given weights"):
        starling.simulate(lopsided, filter=f)


def test_only_numbers_that_look_like_weights_get_the_note(lopsided):
    links = nx.to_numpy_array(lopsided)
    for matrix, noted in [(by_rows(lopsided), 1), (by_rows(lopsided).T, 1), (links, 0), (links / 2, 0)]:
        assert sum("as_weights=True" in note for note in starling.Network(matrix).notes) == noted


HALVES = np.full((2, 2), 0.5)


@pytest.mark.parametrize(
    "source, keywords, message",
    [
        ([[0.5, 0.4], [0.3, 0.7]], {}, "neither by rows nor by columns.*row '0' sums to 0.9 "),
        ([[1.5, -0.5], [-0.5, 1.5]], {}, "row '0' and column '1' is -0.5"),
        ([[np.nan, 0.5], [0.5, 0.5]], {}, "is nan"),
        ([[1, 0], [0.5, 0.5]], {}, "never bring all nodes to one value"),
        (nx.cycle_graph(5), {}, "needs a number on each link"),
        (starling.BlockModel([9], inside=0.5, across=0), {}, "not for a model"),
        (HALVES, {"min_probability": 0.1}, "takes the matrix as it is"),
        (HALVES, {"link_loss": 0.1}, "starling.tune"),
        (HALVES, {"alpha": 0.5}, "do not go with --as-weights"),
        ([HALVES, 2 * HALVES], {}, "item 1 of the list"),
    ],
)
def test_weights_that_are_not_stochastic_are_refused_with_the_reason(source, keywords, message):
    with pytest.raises(ValueError, match=message):
        starling.design(source, as_weights=True, **keywords)


def test_calls_about_the_nodes_refuse_given_weights():
    for call in (starling.simulate, starling.inspect):
        with pytest.raises(ValueError, match="for design and compare"):
            call(starling.Network(HALVES, as_weights=True))


def test_a_function_that_draws_graphs_is_a_model():
    seeds = []

    def draw_weights(seed):
        seeds.append(seed)
        return np.eye(60) if seed % 5 == 0 else metropolis(small_world(seed))

    f = starling.design(draw_weights, 8, trials=40, as_weights=True)
    assert len(seeds) == len(set(seeds)) > 120
    assert f.as_weights and f.evidence["trials"] == 40 and f.evidence["redrawn"] > 0
    fresh = [true_rate(f, metropolis(small_world(seed))) for seed in range(40)]
    assert max(fresh) < 0 and np.mean(fresh) == pytest.approx(f.evidence["mean_rate"], rel=0.25)
    assert np.mean(fresh) < 3 * f.evidence["plain_rate"]
    assert f == starling.design(draw_weights, 8, trials=40, as_weights=True, threads=1)


def test_a_list_of_graphs_keeps_a_third_for_the_evidence():
    graphs = [small_world(seed) for seed in range(30)]
    f = starling.design([nx.empty_graph(60), *graphs], 6, method="sampled")
    rates = [true_rate(f, starling.Network(graph).mixing_matrix().toarray()) for graph in graphs[2::3]]
    assert f.evidence["trials"] == 10 and f.evidence["mean_rate"] == pytest.approx(np.mean(rates))
    assert starling.simulate(graphs[0], filter=f).status == "converged"
    few = starling.design(graphs[:2], 6)
    assert few.evidence["trials"] == 2 and "graphs that the filter was made for" in few.notes[0]
    assert "<svg" in few.report()


def test_a_samplers_own_error_reaches_the_caller():
    def draw(seed):
        return small_world(seed) if seed == 0 else 1 / 0

    with pytest.raises(ZeroDivisionError):
        starling.design(draw)
    with pytest.raises(ValueError, match="none of 200 draws"):
        starling.design(lambda seed: nx.empty_graph(4))


def test_nonnegative_keeps_the_real_part_at_or_above_zero(lopsided):
    for matrix in (metropolis(small_world(1)), by_rows(lopsided)):
        values = other_eigenvalues(matrix)
        assert starling.design(matrix, 3, as_weights=True)(values).real.min() < -0.2
        f = starling.design(matrix, 3, as_weights=True, nonnegative=True)
        assert f(values).real.min() >= 0 and true_rate(f, matrix) < 1.5 * f.evidence["plain_rate"]
    large = starling.Network(geometric(1300, 0.055, 1))
    values = np.linalg.eigvalsh(np.sqrt((large.mixing_matrix() * large.mixing_matrix().T).toarray()))
    assert starling.design(large, 5, nonnegative=True)(values).min() >= 0
    drawn = starling.design(small_world, 4, trials=30, nonnegative=True)
    assert drawn.helps and drawn(drawn.eigenvalues).real.min() > -1e-3


@pytest.mark.parametrize("stored", [False, True], ids=["designed now", "from an earlier release"])
def test_repeated_apply_keeps_its_digits_beside_a_lone_eigenvalue(stored):
    network = starling.Network(geometric(1000, 0.062, 2))
    if stored:
        f = Filter.load(Path(__file__).with_name("filter_for_geometric_1000.json"))
    else:
        f = starling.design(network, 41, "weighted")
        assert f.details["design"]["rounding_gain"] <= 1e4
    degrees, mix = network.adjacency().sum(axis=0), network.mixing_matrix("weighted").dot
    x = np.random.default_rng(1).random(len(degrees))
    truth = degrees @ x / degrees.sum()
    for _ in range(20):
        x = f.apply(mix, x)
    assert np.abs(x - truth).max() < 1e-11


def test_a_design_has_its_region_and_eigenvalues_as_arrays(lopsided):
    f = starling.design(lopsided, 4, alpha=0.7)
    expected = other_eigenvalues(starling.Network(lopsided).mixing_matrix(alpha=0.7).toarray())
    # One eigenvalue is defective, and so has only half its digits.
    assert len(f.eigenvalues) == 11 and np.abs(f.eigenvalues[:, None] - expected).min(axis=0).max() < 1e-7
    model = starling.design(
        starling.BlockModel([200], inside=0.1, across=0), 2, method="normalized", trials=0
    )
    assert all(loop[0] == loop[-1] for loop in model.outlines) and model.outlines
    for design in (f, model):
        assert np.abs(design(design.region)).max() == pytest.approx(
            design.details["design"]["minimax"]["value"]
        )


def test_inspect_gives_the_factor_and_its_logarithm(lopsided):
    facts = starling.inspect(lopsided)
    assert facts.plain_log_rate == pytest.approx(starling.design(lopsided).evidence["plain_rate"], rel=0.01)
    assert facts.plain_log_rate == np.log(facts.plain_rate) == facts.details["plain_iteration"]["log_rate"]


@pytest.mark.parametrize("turned", [False, True], ids=["by rows", "by columns"])
def test_tune_comes_close_to_the_designer_on_a_fixed_step(turned, tmp_path):
    matrix = starling.Network(nx.lollipop_graph(5, 25)).mixing_matrix("exact" if turned else "weighted", 0.5)

    def mix_in_place(v):
        assert v.shape == (30,)
        v[:] = matrix @ v
        return v

    f = starling.tune(mix_in_place, 30)
    assert (
        f.evidence["rounds"]
        <= 2 * starling.design(matrix, as_weights=True, tolerance=1e-6).evidence["rounds"] + 30
    )
    assert f.gain == pytest.approx(f.evidence["plain_rounds"] / f.evidence["rounds"]) and f.gain > 20
    f.save(tmp_path / "f.json")
    loaded, x = Filter.load(tmp_path / "f.json"), np.arange(30.0)
    assert loaded == f == pickle.loads(pickle.dumps(f)) and loaded.as_weights
    assert np.array_equal(loaded.apply(mix_in_place, x), f.apply(matrix.dot, x))


def test_a_recurrence_is_applied_as_it_stands_when_the_step_changes(tmp_path):
    (tmp_path / "f.json").write_text(
        json.dumps({"recurrence": {"beta": 0.5, "weights": [0.25, -0.5, 0.25, 1]}})
    )
    f, random = Filter.load(tmp_path / "f.json"), np.random.default_rng(1)
    matrices, v0 = random.random((3, 4, 4)), random.random(4)
    v1 = matrices[0] @ v0
    v2 = 1.5 * matrices[1] @ v1 - 0.5 * v0
    v3 = 1.5 * matrices[2] @ v2 - 0.5 * v1
    turns = iter(matrices)
    assert f.apply(lambda v: next(turns) @ v, v0) == pytest.approx(0.25 * v0 - 0.5 * v1 + 0.25 * v2 + v3)
    assert len(f.roots) == 3 and np.allclose(np.polyval(f.coefficients[::-1], f.roots), 0)


def test_a_filter_for_a_periodic_step_works_from_any_place_in_the_period():
    def matchings(start):
        turns = itertools.count(start)

        def mix(v):
            shift = next(turns) % 2
            return np.roll(np.repeat(np.roll(v, shift).reshape(-1, 2).mean(axis=1), 2), -shift)

        return mix

    f = starling.tune(matchings(0), 40, degree=16)
    for start in (0, 1):
        assert 2 * rounds_to(1e-6, f, matchings(start), 40) < rounds_to(1e-6, Filter(), matchings(start), 40)


def test_tune_settles_a_step_that_only_swaps():
    f = starling.tune(lambda v: v[::-1], 2)
    assert (
        f.degree == 2
        and f.gain == np.inf
        and f.apply(lambda v: v[::-1], np.array([1.0, 3.0])) == pytest.approx(2)
    )


def test_tune_gives_the_plain_iteration_on_a_one_peer_exponential_schedule():
    turns = itertools.count()
    f = starling.tune(lambda v: (v + np.roll(v, 2 ** (next(turns) % 6))) / 2, 64)
    assert not f.helps and f.gain == 1 and list(f.coefficients) == [0, 1] and "plain iteration" in f.notes[0]
    assert f.evidence["plain_rounds"] == 6


@pytest.mark.parametrize(
    "mix, nodes, message",
    [
        (lambda v: 0.9 * v, 5, "neither a constant vector nor the sum"),
        (lambda v: v[1:], 5, r"returned one of \(4,\)"),
        (lambda v: None, 5, "shape"),
        (lambda v: v * np.nan, 5, "not finite"),
        (lambda v: v, 1, "at least 2"),
    ],
)
def test_tune_refuses_what_is_no_averaging_step(mix, nodes, message):
    with pytest.raises(ValueError, match=message):
        starling.tune(mix, nodes)
