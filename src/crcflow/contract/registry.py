"""Models by name. Each folder of `models/` is one, and is imported only when a study asks."""

import pkgutil
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType

from crcflow.contract.model import Model
from crcflow.contract.user_models import is_file_name, load_user_model
from crcflow.digests import PACKAGE
from crcflow.messages.errors import require_known

SHIPPED = {
    folder.name: f"crcflow.models.{folder.name}"
    for folder in pkgutil.iter_modules([str(PACKAGE / "models")])
}


def load_model(name: str, root: Path = Path()) -> Model:
    if is_file_name(name):
        return load_user_model(name, root)
    require_known("model", name, SHIPPED)
    return import_module(SHIPPED[name]).MODEL


def part_of(model: str, part: str) -> ModuleType | None:
    """A module of a shipped model's folder, if it has one of that name."""
    name = f"{SHIPPED[model]}.{part}" if model in SHIPPED else ""
    return import_module(name) if name and find_spec(name) else None
