import pandas as pd
import pytest

from crcflow.report.figures.calibration import convergence
from crcflow.report.figures.recovery import recovery
from crcflow.report.labels import Labels


def tick_labels(figure):
    figure.draw_without_rendering()
    axes = [axis for ax in figure.axes for axis in (ax.xaxis, ax.yaxis)]
    return [label.get_text() for axis in axes for label in axis.get_ticklabels(which="both")]


@pytest.mark.parametrize("trace", [[(1, 95.0), (9, 4.0)], [(1, 1e3), (9, 1e-7)]])
def test_a_log_axis_has_plain_numbers_that_differ(rose, trace):
    record = {"trace_label": "Error", "converged": True, "traces": [trace]}
    figure = convergence({"optuna": record}, Labels.of(rose)).figure
    assert not [text for text in tick_labels(figure) if "$" in text]
    values = [float(label.get_text()) for label in figure.axes[0].get_yticklabels()]
    assert values == pytest.approx(list(figure.axes[0].get_yticks()), rel=1e-6, abs=0)


def test_a_narrow_log_axis_shows_no_markup(rose):
    row = {"people": 100, "parameter": "symptom_sd", "median_width": 0.3, "median_bias": 0.1}
    table = pd.DataFrame([row | {"coverage": 0.9, "coverage_mcse": 0.01}])
    assert not [
        text for text in tick_labels(recovery(table, Labels.of(rose)).figure) if "$" in text
    ]
