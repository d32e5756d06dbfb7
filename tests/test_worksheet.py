import inspect

import nbformat
import papermill
import pytest

from salmon_calc import answers, worksheet
from salmon_calc._paths import DATA, NOTEBOOKS


@pytest.mark.parametrize("method", worksheet.METHODS)
def test_each_parameter_is_documented_and_the_example_says_so(method):
    path = NOTEBOOKS / "worksheets" / f"{method}.ipynb"
    found = papermill.inspect_notebook(path)
    defaults = inspect.signature(getattr(answers, method)).parameters
    assert {name: item["default"].replace('"', "'") for name, item in found.items()} == {
        name: repr(item.default) for name, item in defaults.items()
    }
    assert all(item["help"] for item in found.values())
    assert any(note.startswith("No ") for note in worksheet.results(path)[0]["notes"])


def test_plain_papermill_runs_on_a_file(tmp_path):
    source, out = NOTEBOOKS / "worksheets" / "transport.ipynb", tmp_path / "out.ipynb"
    papermill.execute_notebook(source, out, {"data": str(DATA / "muir.csv"), "by": "origin"})
    assert round(worksheet.results(out)[0]["ratio"], 4) == 2.4448
    outputs = str([cell.get("outputs") for cell in nbformat.read(out, 4).cells])
    assert "example" not in outputs and "McNary" not in outputs


def test_a_misspelt_parameter_stops_the_run():
    with pytest.raises(papermill.PapermillExecutionError, match="did you mean 'released'"):
        worksheet.run("tributary", relesed=5000)


@pytest.mark.parametrize(
    "answer",
    [
        lambda: answers.sar(released=5, adults=0),
        lambda: answers.sar(sar=0.5, half_width=0.4),
        lambda: answers.transport(method="empirical-logit"),
        lambda: answers.transport(method="combined"),
        lambda: answers.allocation(power=0.8, release_cv=0.3, batch_size=2000),
        lambda: answers.tributary(released="1:3"),
        lambda: answers.tributary(released=10, first_only=1, both=1, later_only=1),
    ],
)
def test_every_kind_of_answer_has_a_figure(answer):
    import matplotlib.pyplot as plt

    from salmon_calc import plots

    answer().draw(plots)
    plt.gcf().canvas.draw()
    assert plt.gca().has_data() and plt.gca().get_xlabel()
    plt.close("all")
