"""Models by name. Each is imported only when a study asks for it."""

from importlib import import_module
from pathlib import Path

from crcflow.contract.model import Model
from crcflow.contract.user_models import is_own, load_own
from crcflow.messages.errors import require_known

MODULES = {name: f"crcflow.models.{name}" for name in ("rose", "ascca", "ccsure", "pattern")}
ESTIMATED = ("ccsure", "pattern")  # patient records can replace their stated values
SCREENED = "ascca"  # its studies are calibrated in stages, and their arms share people
FITTED_TO_VISITS = "three_state"  # it has a likelihood in place of engines, and no arms


def load_model(name: str, root: Path = Path()) -> Model:
    if is_own(name):
        return load_own(root / name, name)
    require_known("model", name, MODULES)
    return import_module(MODULES[name]).MODEL
