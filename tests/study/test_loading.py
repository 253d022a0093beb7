"""Every mistake in config or data is named, with its file, before anything runs."""

from pathlib import Path

import pytest
from scipy import stats
from support import CLAIMS, CONFIG, PARAMETERS, ROOT, STUDY, TARGETS, edit

from crcflow.messages.errors import InputError
from crcflow.study.project import load_project, read_config
from crcflow.study.schemas import schema_files
from crcflow.study.settings import Settings
from crcflow.study.targets import wilson_interval


def load(*overlays):
    return load_project(read_config([Path(CONFIG), *map(Path, overlays)]))


MISTAKES = [
    (CONFIG, "particles:", "particels:", "settings.abc: unknown key 'particels'. Did you mean"),
    (CONFIG, "walkers: 32", "walkers: -1", "settings.mcmc.walkers: should be greater"),
    (CONFIG, "seed: 1", "seed: yes", "seed must be a number"),
    (CONFIG, "format: 1", "format: 2", "reads format 1, not 2"),
    (CONFIG, "[rose,", "[rose, rose,", "listed twice"),
    (STUDY, "model: rose", "model: roses", "unknown model 'roses'"),
    (STUDY, "  symptom_sd:", "  symptoms_sd:", "Did you mean 'symptom_sd'"),
    (STUDY, "low: 0.05, high: 0.12", "low: 0.12, high: 0.05", "must be below high"),
    (STUDY, "low: 0.01, high: 0.2", "low: 1, high: 20", "other_cause_mortality cannot be 1"),
    (STUDY, "cea: every 3", "cae: every 3", "arms.intensive: design: schedule: unknown test"),
    (STUDY, "cea: every 3", "cea: every 4", "cea: .* visit at month 4"),
    (STUDY, "value: 0.404", "value: 40.4", "arms.minimal: set: recurrence_probability cannot"),
    (STUDY, "observed_as: minimal", "observed_as: intensive", "no validation targets"),
    (STUDY, "optuna, abc, mcmc]", "optuna]", "primary: 'mcmc' is not in methods"),
    (STUDY, "priority: [dfs5", "priority: [dfs", "priority: unknown outcome 'dfs'"),
    (STUDY, "  minimal_blind:", "  ../blind:", "becomes part of file names"),
    (STUDY, "  all_operable:", "  base:", "Choose another name"),
    (STUDY, "- cea_sensitivity", "- site_liver", "sensitivity: unknown input with a range"),
    (TARGETS, "intensive,os2", "intensive,os6", "row 3: unknown outcome 'os6'"),
    (TARGETS, "intensive,os2", "intense,os2", "row 3: unknown arm 'intense'"),
    (TARGETS, "intensive,os2", "intensive,os1", "row 3: os1 of arm intensive is given twice"),
    (TARGETS, "0.97", "97", "row 2: os1 is a proportion"),
    (TARGETS, "0.84", "0.94", r"row 4: os3 \(0.94\) exceeds os2"),
    (TARGETS, "0.20", "0.40", "row 8: salvage .* cannot exceed 0.32"),
    (TARGETS, "intensive,salvage", "intensive,tests", "row 8: give tests both ends"),
    (PARAMETERS, "site_lung,0", "site_liver,0", "site_liver is given twice"),
    (PARAMETERS, "site_lung,0", "# site_lung,0", "add a row for each of: site_lung"),
    (PARAMETERS, "0.64,0.49", "0.44,0.49", "row 24: .* between them"),
    (PARAMETERS, ",published,", ",guessed,", "row 2: basis: should be"),
    (CLAIMS, "stated,all_operable", "stated,operable", "row 5: unknown variant"),
]


@pytest.mark.parametrize(("file", "old", "new", "message"), MISTAKES, ids=[m[2] for m in MISTAKES])
def test_a_mistake_is_named_with_its_file(project, file, old, new, message):
    edit(file, old, new)
    with pytest.raises(InputError, match=f"{file}.*{message}"):
        load()


def test_a_grid_too_large_to_finish_is_refused_with_its_size(project):
    edit(CONFIG, "points: 6", "points: 20")
    with pytest.raises(InputError, match="1,280,000,000 sets"):
        load()


def test_a_missing_table_is_named(project):
    Path(TARGETS).unlink()
    with pytest.raises(InputError, match=f"{TARGETS}: cannot read"):
        load()


def test_settings_lie_over_each_other(project):
    Path("mine.yaml").write_text(
        "settings: {mcmc: {steps: 200, runs: 3}}\nstudy_settings: {rose: {mcmc: {steps: 300}}}"
    )
    mcmc = load("mine.yaml").studies["rose"].settings.mcmc
    assert (mcmc.steps, mcmc.runs, mcmc.walkers) == (300, 3, 32)


def test_the_shipped_configs_load_and_the_default_states_the_defaults(project):
    quick, paper = (load(f"config/{name}.yaml").config.settings for name in ("quick", "paper"))
    assert load().config.settings == Settings()
    assert quick.mcmc.steps < Settings().mcmc.steps < paper.mcmc.steps


def test_the_default_grid_covers_the_papers_sets(rose):
    assert rose.settings.grid.points ** len(rose.priors) >= 276_960


def test_the_blind_arm_differs_from_the_calibration_arm_only_in_design_and_size(rose):
    blind, fitted = rose.arm("minimal_blind"), rose.arm("intensive")
    assert blind.batch({}) == fitted.batch({})
    assert blind.design.schedule == rose.arm("minimal").design.schedule != fitted.design.schedule
    assert blind.design.survival == fitted.design.survival


def test_targets_are_split_by_role(rose):
    assert {target.arm for target in rose.targets("calibration")} == {"intensive"}
    assert {target.arm for target in rose.targets("validation")} == {"minimal", "minimal_blind"}


@pytest.mark.parametrize("count", [0, 6, 55, 103])
def test_a_trials_own_interval_is_wilsons(count):
    reference = stats.binomtest(count, 103).proportion_ci(method="wilson")
    assert wilson_interval(count / 103, 103) == pytest.approx(reference)


def test_the_schemas_are_up_to_date():
    for name, text in schema_files().items():
        assert (ROOT / "workflow/schemas" / name).read_text() == text, "run `make schemas`"
