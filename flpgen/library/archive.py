"""An archive's format: its manifest, checksums and list of solutions. docs/reference/archives.md describes it."""

from __future__ import annotations

import hashlib
import json
import os
import re
from pathlib import Path
from typing import Any

from flpgen.errors import InputError, in_file, quote
from flpgen.formulations.options import Options
from flpgen.text.decoding import decode, read_bytes
from flpgen.text.json_text import check_version, parse

VERSION = 1
MANIFEST, SUMS, README = "manifest.json", "SHA256SUMS", "README.md"
#: Where `bench` keeps its results, one folder a study; these files are no part of the archive.
BENCH = "bench"
#: In a study's folder: its records, and the folder of what its command printed.
JOURNAL, OUTPUT = "runs.jsonl", "output"
BENCH_FILE = re.compile(
    r"bench/([^/]+/(runs\.jsonl|results\.csv|tables\.md|profile\.svg|output/[^/]+\.log)"
    r"|solvers-[^/]+s\.(md|svg)|([^/]+/(output/)?)?\.flpgen-\w+\.tmp)"
)
#: Letters that need no quoting in a shell, and no part that is hidden or leads up or out.
_PART = r"[A-Za-z0-9][A-Za-z0-9_.+-]{0,199}"
_SAFE = re.compile(rf"{_PART}(/{_PART})?")

Manifest = dict[str, Any]

_SHAPES: dict[str, dict[str, Any]] = {
    "documents": {"file": str, "sha256": str},
    "instances": {"file": str, "sha256": str, "name": str},
    "models": {"file": str, "sha256": str, "instance": str, "approach": str, "format": str, "options": dict},
}


def is_plain_name(name: str) -> bool:
    """Whether it can name a file, with no folder."""
    return bool(re.fullmatch(_PART, name))


def is_safe(name: str) -> bool:
    return bool(_SAFE.fullmatch(name))


def sha256(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def is_plain(root: Path, name: str) -> bool:
    """Whether this is a regular file, reached through no link that could lead outside."""
    return (root / name).is_file() and (root / name).resolve() == root.resolve() / name


def file_hash(root: Path, name: str) -> str | None:
    """None if there is no such file. Links and special files are not read, and match no hash."""
    if not is_plain(root, name):
        return "" if os.path.lexists(root / name) else None
    with open(root / name, "rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def read_manifest(root: Path) -> Manifest:
    with in_file(str(root / MANIFEST)):
        if not is_plain(root, MANIFEST):
            raise InputError("there is no such file; name an archive's folder, or finish its `flpgen library build`")
        text = decode(read_bytes(root / MANIFEST), MANIFEST)
        check_version(parse(text), VERSION)
        manifest: Manifest = json.loads(text, parse_int=lambda digits: int(digits[:100]))
        if not isinstance(manifest.get("name"), str) or not is_plain_name(manifest["name"]):
            raise InputError("this is no plain file name; the manifest is damaged", "name")
        for kind, shape in _SHAPES.items():
            if not isinstance(manifest.get(kind), list):
                raise InputError("this list is missing; the manifest is damaged", kind)
            for k, entry in enumerate(manifest[kind]):
                for key, wanted in shape.items():
                    if not isinstance(entry, dict) or not isinstance(entry.get(key), wanted):
                        raise InputError("this is missing; the manifest is damaged", f"{kind}[{k}].{key}")
                if not is_safe(entry["file"]):
                    cause = f"{quote(entry['file'])} is not a plain name inside the folder; do not trust this manifest"
                    raise InputError(cause, f"{kind}[{k}].file")
        names = {entry["name"] for entry in manifest["instances"]}
        documents = [entry["file"] for entry in manifest["documents"]]
        for k, model in enumerate(manifest["models"]):
            if model["instance"] not in names or model["format"] not in ("mps", "lp"):
                raise InputError("its instance or format is unknown; the manifest is damaged", f"models[{k}]")
            if "cuts" in model and model["cuts"] not in documents:
                raise InputError("this file is not listed; the manifest is damaged", f"models[{k}].cuts")
        return manifest


def recorded_options(model: dict[str, Any]) -> Options:
    try:
        return Options(**model["options"])
    except (TypeError, AttributeError, InputError) as error:
        raise InputError(f"its options are not known here ({error}); upgrade flpgen", model["file"], MANIFEST) from None


def instance_files(manifest: Manifest) -> dict[str, str]:
    return {entry["name"]: entry["file"] for entry in manifest["instances"]}


def listed_hashes(manifest: Manifest) -> dict[str, str]:
    """The files that never change. The manifest itself and the .solu file are in SHA256SUMS alone."""
    return {entry["file"]: entry["sha256"] for kind in _SHAPES for entry in manifest[kind]}


def read_sums(root: Path) -> dict[str, str]:
    text = (root / SUMS).read_text(errors="replace") if is_plain(root, SUMS) else ""
    return {name: digest for digest, name in re.findall(r"^([0-9a-f]{64})  (.*)$", text, re.MULTILINE) if is_safe(name)}


def sums_text(hashes: dict[str, str]) -> str:
    return "".join(f"{hashes[name]}  {name}\n" for name in sorted(hashes))
