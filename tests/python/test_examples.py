import re

import matplotlib.image


def output_of(process):
    output = process.communicate(timeout=800)[0]
    assert process.returncode == 0
    return output


def test_the_filter_saves_least_squares_three_quarters_of_its_mixing_steps(programs, examples):
    output = output_of(programs.python(examples / "python/least_squares.py"))
    (plain, plain_error), (filtered, error) = re.findall(r"(\d+) mixing steps, error (\S+)", output)
    assert float(plain_error) <= 1e-6 and float(error) <= 1e-6
    assert int(plain) >= 4 * int(filtered)


def test_the_papers_figure_has_a_curve_for_each_kind_of_filter(programs, examples, tmp_path):
    small = ["--block=10", "--trials=2", "--degrees=1,2", "-o", tmp_path / "rates.png"]
    output_of(programs.python(examples / "python/rate_against_degree.py", *small))
    colours = {
        matplotlib.colors.to_hex(pixel) for pixel in set(map(tuple, read_pixels(tmp_path / "rates.png")))
    }
    assert {matplotlib.colors.to_hex(f"C{curve}") for curve in range(4)} <= colours


def test_a_tuned_filter_saves_four_fifths_of_the_rounds_when_links_fail(programs, examples):
    output = output_of(programs.python(examples / "python/failing_links.py"))
    plain, tuned = map(int, re.findall(r"after (\d+) rounds", output))
    assert plain >= 5 * tuned


def test_a_nonnegative_filter_speeds_up_gradient_tracking_where_another_does_not(programs, examples):
    output = output_of(programs.python(examples / "python/gradient_tracking.py"))
    for kind in ("undirected", "directed"):
        plain, any_sign, nonnegative = map(int, re.findall(rf"^{kind}, \D+(\d+) iterations", output, re.M))
        assert 1.5 * nonnegative < plain < any_sign


def read_pixels(path):
    return matplotlib.image.imread(path).reshape(-1, 4).tolist()
