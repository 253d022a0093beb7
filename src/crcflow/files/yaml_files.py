"""Users' YAML files, with plain values read as they look.

PyYAML follows YAML 1.1, which reads 0104 as 68, 1:4 as 64, NO as false and 2e6 as text. Here only
decimal numbers, true, false and null are anything but text, and the schema converts the rest.
"""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml

from crcflow.files.text_files import decoded, read_bytes
from crcflow.messages.errors import InputError, located
from crcflow.schema import YesOrNo

_LARGEST = 4 << 20  # bytes
_MOST_VALUES = 10**6  # with aliases written out
_PLAIN_VALUES = {
    "null": r"~|null|Null|NULL|",
    "merge": r"<<",
    "bool": r"true|True|TRUE|false|False|FALSE",
    "yes_or_no": r"yes|Yes|YES|no|No|NO|on|On|ON|off|Off|OFF",
    "int": r"[-+]?(0|[1-9][0-9_]*|0x[0-9a-fA-F]+)",
    "float": r"[-+]?((\d[\d_]*\.[\d_]*|\.\d[\d_]*)([eE][-+]?\d+)?|[1-9]\d*[eE][-+]?\d+)"
    r"|[-+]?\.(inf|Inf|INF)|\.(nan|NaN|NAN)",
}


class _Loader(yaml.SafeLoader):
    """Refuses a repeated key, of which YAML would silently keep the last."""

    yaml_implicit_resolvers = {
        None: [
            (f"tag:yaml.org,2002:{tag}", re.compile(rf"(?:{form})\Z"))
            for tag, form in _PLAIN_VALUES.items()
        ]
    }

    def construct_document(self, node: yaml.Node) -> Any:
        pending = [node]
        for _ in range(_MOST_VALUES):
            if not pending:
                return super().construct_document(node)
            if not isinstance(current := pending.pop(), yaml.ScalarNode):
                pairs = isinstance(current, yaml.MappingNode)
                pending += [value for _, value in current.value] if pairs else current.value
        raise InputError(f"its aliases expand to over {_MOST_VALUES:,} values, the limit.")

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode):
                if key.value in seen:
                    line = key.start_mark.line + 1
                    raise InputError(f"line {line}: '{key.value}' is given twice. Keep one.")
                seen.add(key.value)
        return super().construct_mapping(node, deep)


_Loader.add_constructor("tag:yaml.org,2002:yes_or_no", lambda _, node: YesOrNo(node.value))


def read_yaml(path: Path) -> dict[str, Any]:
    with located(path):
        try:
            data = yaml.load(decoded(read_bytes(path, _LARGEST), path), _Loader)
        except yaml.MarkedYAMLError as error:
            line = f"line {error.problem_mark.line + 1}: " if error.problem_mark else ""
            raise InputError(
                f"{line}{error.problem}. Indent with spaces, and quote text that has ': ' in it."
            ) from None
        except RecursionError:
            raise InputError("its keys are nested too deeply.") from None
        except yaml.YAMLError as error:
            raise InputError(f"this is not YAML: {error}") from None
        if not isinstance(data, dict):
            raise InputError("expected lines of 'key: value'.")
        return data


def require_utf_8(path: Path) -> None:
    """For a config, which Snakemake opens before crcflow can."""
    with located(path):
        try:
            if "\0" not in read_bytes(path, _LARGEST).decode():
                return
        except UnicodeDecodeError:
            pass
        raise InputError("Snakemake reads a config only as UTF-8. Save it so.")


def reread(config: Mapping[str, Any], path: Path) -> dict[str, Any]:
    """The config that Snakemake read by YAML 1.1, with our reading of what came from this file."""

    def corrected(value: Any, theirs: Any, ours: Any) -> Any:
        if all(isinstance(layer, Mapping) for layer in (value, theirs, ours)):
            return {
                key: corrected(part, theirs[key], ours[key])
                if key in theirs and key in ours
                else part
                for key, part in value.items()
            }
        return ours if value == theirs else value

    return corrected(config, yaml.safe_load(path.read_bytes()), read_yaml(path))
