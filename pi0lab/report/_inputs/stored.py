"""parameters.yml, in every format that was released, and the config files of batches."""

import hashlib
import os
from dataclasses import asdict
from pathlib import Path

import yaml

from ..._analysis.settings import PATHS, Settings
from ..._base import FilePath, InputError, Named
from ..._base.paths import expanded
from ..._files.source import check_size
from .._page.words import VERSIONS

FORMAT_VERSION = 3
FIRST_LINE = "# Rerun with: pi0lab report --config parameters.yml -o NEW_FOLDER\n"
_MOST_BYTES = 2**19  # a batch of several thousand reports
_MOST_VALUES = 200_000  # once aliases are expanded


def relative_to(parameters: Settings, folder: Path) -> Named:
    """The parameters with paths that start from `folder`, so that it and the input can move together."""
    values = asdict(parameters)
    del values["from_format"]
    for name in filter(values.get, PATHS):
        path = expanded(values[name])
        path = path.parent.resolve() / path.name
        same_drive = path.drive == folder.resolve().drive
        text = Path(os.path.relpath(path, folder.resolve()) if same_drive else path).as_posix()
        values[name] = f"./{text}" if text.startswith("~") else text
    return values


def dump(parameters: Settings, folder: Path) -> str:
    values = {"format_version": FORMAT_VERSION, **relative_to(parameters, folder), "versions": VERSIONS}
    return FIRST_LINE + yaml.safe_dump(values, sort_keys=False, allow_unicode=True)


def load(path: Path) -> tuple[list[Named], bool]:
    """Each report's unchecked parameters, with paths resolved, and whether the file describes a batch."""
    shared = _parsed(path)
    if not isinstance(shared, dict):
        raise InputError(f"{path} must hold parameters, one 'name: value' to a line.")
    if (version := shared.pop("format_version", FORMAT_VERSION)) not in (*_MIGRATIONS, FORMAT_VERSION):
        raise InputError(
            f"{path} has format version {version!r:.20}, but this pi0lab reads up to {FORMAT_VERSION}. Upgrade pi0lab."
        )
    shared.pop("versions", None)
    batch = "reports" in shared
    entries = shared.pop("reports", [{}])
    if not isinstance(entries, list) or not entries or not all(isinstance(e, str | dict) for e in entries):
        raise InputError(f"{path}: reports must list file names, or mappings of parameters.")
    reports = [shared | ({"input": entry} if isinstance(entry, str) else entry) for entry in entries]
    for report in reports:
        for name in PATHS:
            if isinstance(report.get(name), str):
                report[name] = os.path.join(
                    path.parent, expanded(report[name]) if report[name][:1] == "~" else report[name]
                )
    for earlier in range(int(version), FORMAT_VERSION):
        reports = [{"from_format": earlier} | _MIGRATIONS[earlier](report) | report for report in reports]
    return reports, batch


def _implied_by_1(stored: Named) -> Named:
    """Ordinary tests, no filter, and adding 1 to zeros."""
    if not stored.get("samples"):
        return {"keep_placeholders": True}
    return {"values": "intensities" if stored.get("log2") else "log", "zeros": "add-one", "moderate": False}


def _implied_by_2(stored: Named) -> Named:
    """No centring, random steps that follow the order of the rows, and CEO testing's own estimate of π0."""
    implied = {"legacy": True, "show_ceo": stored.get("ceo") == "crossfit"}
    return implied | ({"normalise": "none"} if stored.get("samples") else {})


_MIGRATIONS = {1: _implied_by_1, 2: _implied_by_2}  # each writes out what its format left unsaid


def digest_of(path: FilePath) -> str:
    try:
        with expanded(path).open("rb") as file:
            check_size(os.fstat(file.fileno()).st_size)
            return hashlib.file_digest(file, "sha256").hexdigest()
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: {str(getattr(error, 'strerror', error)).rstrip('.')}.") from None


def checksums(given: Settings) -> Named:
    """Each file's SHA-256, under its parameter's name. A file that no longer has the one given is refused."""
    found = {}
    for name in PATHS:
        if (path := getattr(given, name)) is None:
            continue
        digest = found[f"{name}_sha256"] = digest_of(path)
        if (expected := getattr(given, f"{name}_sha256")) not in (None, digest):
            raise InputError(
                f"{path} has changed since the report was made: its SHA-256 checksum is {digest[:12]}..., not "
                f"{expected[:12]}.... Restore the file, or remove {name}_sha256 to analyse it as it is now."
            )
    return found


def _parsed(path: Path) -> object:
    try:
        with path.open("rb") as file:
            text = file.read(_MOST_BYTES + 1)
        if len(text) > _MOST_BYTES:
            raise InputError(f"{path} is over the limit of {_MOST_BYTES >> 10} KiB for a file of parameters.")
        loader = yaml.SafeLoader(text)
        if (root := loader.get_single_node()) and _size(root, {}) > _MOST_VALUES:
            raise InputError(f"{path} has aliases that expand to over the limit of {_MOST_VALUES:,} values.")
        return root and loader.construct_document(root)
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}.") from None
    except (yaml.YAMLError, ValueError, RecursionError, AttributeError, LookupError) as error:
        raise InputError(f"{path} is not valid YAML: {' '.join(str(error).split()):.300}") from None


def _size(node: yaml.Node, known: dict[int, int]) -> int:
    """How many values `node` holds; a long text counts as many. `known` saves walking an alias twice."""
    if isinstance(node, yaml.ScalarNode):
        return 1 + len(node.value) // 100
    if id(node) not in known:
        children = (each for item in node.value for each in (item if isinstance(item, tuple) else [item]))
        known[id(node)] = 1 + sum(_size(child, known) for child in children)
    return known[id(node)]
