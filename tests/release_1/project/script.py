"""A user's program. Run in this folder, it prints as JSON every number that it was given."""

import csv
import io
import json
import subprocess
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import polyps

from crcflow import fit, model

VISITS, PATIENTS = "data/three_state/synthetic_visits.csv", "data/colon_trial/patients.csv"
STATES = "data/synthetic_states.csv"
found = {}


def crcflow(*arguments, status=0):
    done = subprocess.run(["crcflow", *arguments], capture_output=True, text=True)
    assert done.returncode == status, done.stderr[-3000:]
    return done.stdout


def keep(name, result, *fields):
    shared = ("n", "converged", "failures", "log_likelihood", "aic", "bic", "intervals")
    found[name] = {field: getattr(result, field) for field in (*shared, *fields)} | {
        "parameters": result.parameters.drop(columns=["meaning", "p_value"]).to_dict("index"),
        "variances": np.diag(result.covariance).tolist(),
        "omitted": list(result.omitted),
        "notes": isinstance(result.notes, list),
    }


# crcflow.fit
first = {"first_covariates": "adenoma_type", "reference": {"adenoma_type": "NAA"}}
result = fit.three_state(VISITS, "weibull", "exponential", **first, intervals="profile")
assert isinstance(result, fit.ThreeStateFit)
keep("three_state", result)

columns = {"time": "recurrence_time", "event": "recurrence"}
result = fit.survival(pd.read_csv(PATIENTS), "gompertz", columns=columns, covariates=["arm", "age"])
assert isinstance(result, fit.SurvivalFit)
keep("survival", result, "events", "distribution")

result = fit.multistate(STATES, ["1-2", "1-3", "2-3"], death=3, covariates=["sex:2-3"], censored=99)
assert isinstance(result, fit.MultistateFit)
keep("multistate", result, "visits")
found["multistate"]["misclassification"] = list(result.misclassification)

with warnings.catch_warnings(record=True) as caught:
    warnings.simplefilter("always")
    failed = fit.survival(pd.DataFrame({"time": [1, 2, 3], "event": 0}), "exponential")
assert not failed.converged and any(own.category is fit.FitWarning for own in caught)
try:
    fit.survival(PATIENTS, "triangular")
except fit.InputError as error:
    found["refused"] = isinstance(error, model.InputError)

# crcflow.model
sets = np.array([(0.04, 50, 0.9, 1)], [(own.name, float) for own in polyps.MODEL.parameters])
simulated = polyps.MODEL.individual(sets, polyps.Schedule(colonoscopy=5), 1000, np.array([1]))
assert isinstance(simulated, model.Simulated)
found["model"] = [simulated.values["cancer"][0], simulated.standard_errors["cancer"][0]]

# The commands
assert crcflow("--version")
with tempfile.TemporaryDirectory() as folder:
    crcflow("init", f"{folder}/ours")
    assert Path(folder, "ours/config/config.yaml").is_file()
    crcflow("init", f"{folder}/ours", status=2)
crcflow("check", "--configfile", "config/paper.yaml")
for name, arguments in {
    "rose": "rose --arm arm.yaml --variant all_operable --parameters stored/rose_best_fit.csv",
    "ascca": "ascca --arm no_screening --parameters stored/ascca_mcmc_best.csv --engine expected",
    "ccsure": "ccsure --arm colofol --parameters stored/ccsure_mle.csv --set symptom_rate=0.05",
    "pattern": "pattern --arm b",
    "polyps": "polyps --arm screened --engine individual --people 500 --seed 3 --threads 1",
}.items():
    rows = csv.DictReader(io.StringIO(crcflow("simulate", *arguments.split())))
    found[f"simulate {name}"] = {row["outcome"]: float(row["value"]) for row in rows}
for arguments in (
    f"three-state {VISITS} --first exponential --second exponential --second-covariates sex",
    f"survival {PATIENTS} --distribution lognormal --columns time=death_time,event=death",
    f"multistate {STATES} --transitions 1-2,1-3,2-3 --death 3 --intervals profile",
):
    printed = json.loads(crcflow("fit", *arguments.split(), "--json"))
    found[f"fit {arguments.split()[0]}"] = {
        "keys": dict.fromkeys(printed, True),
        "log_likelihood": printed["log_likelihood"],
        "limits": {name: [own["low"], own["high"]] for name, own in printed["parameters"].items()},
    }

crcflow("run", "--cores", "2", "--dry-run")
TABLES = {
    "polyps/parameter_sets/grid": ["onset", "dwell"],
    "polyps/claims": ["reproduced"],
    "three_state/ranking": ["aic"],
    "pattern/records/coefficients": ["estimate"],
}
own = ("--cores", "2", "--configfile", "config/own.yaml")
crcflow("run", "results/three_state/ranking.csv", "results/pattern/estimates.csv", *own)
crcflow("run", *own, "--config", "studies=[polyps]")
for name, columns in TABLES.items():
    found[name] = pd.read_csv(f"results/{name}.csv")[columns].head(20).to_dict("list")

print(json.dumps(found, indent=1))
