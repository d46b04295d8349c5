import json

import pytest

from probewave._errors import ProbewaveError
from probewave._options.denoising import OPTIONS, SMOOTHERS, denoising_row
from probewave.udfs.denoising import series


def row(**given):
    return denoising_row({option.name: option.read(given.get(option.name)) for option in OPTIONS})


def steps(**given):
    return json.loads(row(**given)["steps"])


def test_the_default_is_the_papers_two_step_method():
    assert row()["recipe"] == "two_step"
    assert steps() == {
        "smoother": "rloess",
        "derivative": "l2",
        "consistent_position": False,
        "position": {"span": 0.01},
        "speed": {"alpha": 0.01},
        "acceleration": {"alpha": 0.03},
        "jerk": {"alpha": 0.1},
    }


def test_an_option_overrides_its_recipe_and_makes_it_custom():
    given = dict(recipe="smoothing", speed_span="700ms", jerk_span="none")
    assert row(**given)["recipe"] == "custom"
    stages = [steps(**given)[name] for name in ("position", "speed", "acceleration", "jerk")]
    assert stages == [{"span": 0.005}, {"span_s": pytest.approx(0.7)}, {"span": 0.03}, {}]


def test_equal_settings_give_an_equal_row_and_so_no_rebuild():
    assert row(position_span="1%", speed_alpha="0.01", consistent_position="no") == row()
    assert row(position_span="none", acceleration_alpha=0.05) == row(recipe="regularization")


def test_every_smoother_is_an_option():
    assert set(SMOOTHERS) == set(series.SMOOTHERS)


@pytest.mark.parametrize(
    ("name", "given", "remedy"),
    [
        *(
            ("position_span", span, "a time such as 0.7s")
            for span in (7, 0, "-1s", "3ft", "", "nan")
        ),
        ("speed_alpha", 0, "give a value from"),
        ("smoother", "kalman", "choose from rloess"),
        ("consistent_position", "maybe", "yes or no"),
    ],
)
def test_nonsense_is_refused_with_a_remedy(name, given, remedy):
    with pytest.raises(ProbewaveError, match=remedy):
        row(**{name: given})
