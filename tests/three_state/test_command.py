import json
from pathlib import Path

import pytest
from support import VISITS, edit

from crcflow import fit
from crcflow.cli import main

WEIBULL = ("--first", "weibull", "--second", "weibull")


@pytest.fixture
def run(project, capsys):
    def command(*arguments):
        return main(["fit", "three-state", VISITS, *arguments]), *capsys.readouterr()

    return command


def test_json_is_strict_and_has_the_functions_numbers(run):
    code, out, _ = run(
        *WEIBULL, "--first-covariates", "sex, age", "--intervals", "profile", "--json"
    )
    record = json.loads(out, parse_constant=pytest.fail)
    result = fit.three_state(VISITS, "weibull", "weibull", first_covariates=["sex", "age"])
    assert (code, record["n"], record["converged"]) == (0, 878, True)
    assert record["log_likelihood"] == result.log_likelihood
    estimates = {name: row["estimate"] for name, row in record["parameters"].items()}
    assert estimates == result.parameters["estimate"].to_dict()
    assert record["parameters"]["second.log_scale"]["high"] == "inf"


def test_the_table_gives_each_estimate_with_its_scale(run):
    _, out, _ = run("--compare", "--first-covariates=adenoma_type", "--reference=adenoma_type=naa")
    (line,) = (line for line in out.splitlines() if line.startswith("first[adenoma_type=AA]"))
    assert line.split()[-6:-3] == ["hazard", "ratio", "2.756"]
    assert out.split("Rank\n")[1].startswith("M14")
    assert out.isascii()


def test_a_failed_fit_is_printed_and_exits_with_1(run):
    Path(VISITS).write_text(Path(VISITS).read_text().replace("CRC", "AA"))
    code, out, err = run("--first", "weibull", "--second", "exponential")
    assert code == 1
    assert "THE FIT FAILED" in out
    assert "second.log_rate  not estimable" in out
    assert "second.log_rate cannot be estimated" in err
    record = json.loads(run("--compare", "--json")[1], parse_constant=pytest.fail)
    assert not record["converged"]


def test_what_is_left_out_is_listed(run):
    edit(VISITS, "female", "")
    options = (*WEIBULL, "--first-covariates", "sex", "--json")
    code, out, err = run(*options)
    assert (code, out) == (2, "")
    assert "row 2: person synthetic001: sex is missing" in err
    code, out, err = run(*options, "--omit-invalid")
    assert (code, json.loads(out)["n"]) == (0, 877)
    assert json.loads(out)["omitted"][0]["person"] == "synthetic001"
    assert "person synthetic001: sex is missing. This person is left out." in err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--first weibull", "one for second"),
        ("--first weibul --second weibull", "Did you mean 'weibull'?"),
        ("--compare --first-covariates age,Age", "listed twice"),
        (
            "--compare --select --first-covariates sex --significance 5",
            "significance: should be less than 1",
        ),
        ("--compare --columns date=time", "unknown key 'date'"),
        ("--compare --states NAA=none", "unknown state 'NONE'"),
        ("--compare --visit-times 3,1", "later than the one before"),
    ],
)
def test_a_bad_option_exits_with_2(run, arguments, message):
    code, out, err = run(*arguments.split())
    assert (code, out) == (2, "")
    assert message in err
