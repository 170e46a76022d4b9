"""Writing an archive. No file that exists is ever replaced: it is either what we would write, or not ours."""

from __future__ import annotations

import hashlib
import json
import os
import re
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

from flpgen._version import __version__
from flpgen.api.cuts import search_cuts
from flpgen.api.modelfile import MAX_NONZEROS, ModelFile
from flpgen.errors import InputError, quote
from flpgen.files import StrPath, write_text
from flpgen.formulations.options import Options
from flpgen.library import archive
from flpgen.library.archive import MANIFEST, README, SUMS, Manifest, file_hash, sha256
from flpgen.library.cuts import CUTS, cuts_text, stored_cuts
from flpgen.library.journal import Record, append, read_journal
from flpgen.library.parallel import in_processes
from flpgen.library.plan import Plan, Planned, plan
from flpgen.library.solu import blank_text, solu_name
from flpgen.milp.text import Progress
from flpgen.problem.instance import Instance
from flpgen.readers.given import Source, as_instances

#: Holds the journal and the temporary files while a build is under way.
WORK = ".flpgen-build"


def build_library(
    folder: StrPath,
    instances: Source | Sequence[Source] = (),
    options: Options | Sequence[Options] | None = None,
    *,
    aspects: Sequence[float | None] = (),
    noises: Sequence[float] = (),
    formats: Sequence[str] = (),
    seed: int = 0,
    name: str = "flpgen",
    jobs: int | None = None,
    max_nonzeros: float = MAX_NONZEROS,
    progress: Progress | None = None,
    boxes: Sequence[int] = (),
) -> int:
    """Write every combination as a gzipped model, or finish doing so, and return their number.

    What is left empty takes the paper's values. A single `options` with no approach or formulation is
    applied to each of the paper's 11 approaches. An aspect of None keeps an instance's own limits.
    With `boxes`, each instance is cut down to each of these sizes.
    """
    if not archive.is_safe(name) or "/" in name:
        raise InputError(f"found {quote(name)}; use letters, digits and . _ + -", "--name")
    root = Path(folder)
    planned = plan(as_instances(instances), options or Options(), aspects, noises, formats, seed, boxes)
    files = [model.entry["file"] for model in planned.models]
    documents = {README: _readme(name, planned), f"{name}.test": "".join(f"{file}\n" for file in files)}
    texts = documents | {entry["file"]: text for entry, text in planned.instances}
    manifest: Manifest = {
        "version": archive.VERSION,
        "generator": f"flpgen {__version__}",
        "name": name,
        "seed": seed,
        "documents": [{"file": file, "sha256": sha256(text.encode())} for file, text in documents.items()],
        "instances": [entry for entry, _ in planned.instances],
        "models": [model.entry for model in planned.models],
    }
    journal = root / WORK / f"{_plan_key(manifest)}.jsonl"
    records = _claim(root, manifest, journal, texts)
    done = {record["file"]: record for record in records if file_hash(root, record["file"]) == record["sha256"]}
    try:
        for part in _folders(manifest):
            (root / part).mkdir(parents=True, exist_ok=True)
        journal.touch()
    except OSError as error:
        raise InputError(f"cannot make the folder ({error.strerror}); choose another", file=str(root)) from error
    for file, text in texts.items():
        _put(root, file, text)
    cut_tasks = [(root, file, *source) for file, source in planned.cuts.items() if file not in done]
    model_tasks = [(root, model, max_nonzeros) for model in planned.models if model.entry["file"] not in done]
    stages: list[tuple[Callable[..., Record], Sequence[Any]]] = [(_write_cuts, cut_tasks), (_write_model, model_tasks)]
    if any(task[-1].subsets for task in cut_tasks):
        from flpgen.search.precompile import warm_up

        warm_up()  # Once, for all processes.
    try:
        for work, tasks in stages:
            with closing(in_processes(work, tasks, jobs)) as results:
                for record in results:
                    append(journal, record)
                    done[record["file"]] = record
                    if progress:
                        progress(len(done), len(planned.cuts) + len(files))
        manifest["documents"] += [done[file] for file in planned.cuts]
        manifest["models"] = [done[file] for file in files]
        _seal(root, manifest)
    finally:
        for leftover in (root / WORK).glob(".flpgen-*.tmp"):
            leftover.unlink(missing_ok=True)
    journal.unlink(missing_ok=True)
    with suppress(OSError):
        (root / WORK).rmdir()
    return len(files)


def _folders(manifest: Manifest) -> list[str]:
    folders = [WORK, "instances", "models"]
    if any("cuts" in model for model in manifest["models"]):
        folders.append(CUTS)
    return folders


def _cut_files(manifest: Manifest) -> list[Record]:
    return [entry for entry in manifest["documents"] if entry["file"].startswith(f"{CUTS}/")]


def _plan_key(manifest: Manifest) -> str:
    """A digest of all that decides the archive's bytes."""
    models, cuts = [[model["file"], model["options"]] for model in manifest["models"]], _cut_files(manifest)
    documents = [entry for entry in manifest["documents"] if entry not in cuts]
    return sha256(json.dumps(manifest | {"documents": documents, "models": models}).encode())[:16]


def _foreign(root: Path, file: str) -> InputError:
    return InputError(
        "this file is in the way and is not what this build writes, so it was left alone; move it away, or "
        "build into another folder",
        file=str(root / file),
    )


def _claim(root: Path, manifest: Manifest, journal: Path, texts: dict[str, str]) -> list[Record]:
    """Refuse a folder that holds something else under our names. Returns the records of earlier work."""
    for part in _folders(manifest):
        if (root / part).is_symlink() or (root / part).is_file():
            raise _foreign(root, part)
    other_plan = any(path != journal for path in (root / WORK).glob("*.jsonl"))
    records = read_journal(journal)
    if os.path.lexists(root / MANIFEST):
        try:
            existing = archive.read_manifest(root)
        except InputError:
            raise _foreign(root, MANIFEST) from None
        other_plan |= _plan_key(existing) != _plan_key(manifest)
        records += existing["models"] + _cut_files(existing)
    elif not (other_plan or journal.exists()):
        for file in (SUMS, solu_name(manifest)):
            if os.path.lexists(root / file):
                raise _foreign(root, file)
    if other_plan:
        cause = "this folder holds an archive with other options, or of another release; repeat those options"
        raise InputError(f"{cause}, or build into another folder", file=str(root))
    for file, text in texts.items():
        if file_hash(root, file) not in (None, sha256(text.encode())):
            raise _foreign(root, file)
    return records


def _put(root: Path, file: str, text: str) -> None:
    if (found := file_hash(root, file)) is None:
        write_text(root / file, text, root / WORK)
    elif found != sha256(text.encode()):
        raise _foreign(root, file)


def _write_cuts(root: Path, file: str, instance: Instance, options: Options) -> Record:
    _put(root, file, text := cuts_text(search_cuts(instance, options)))
    return {"file": file, "sha256": sha256(text.encode())}


def _write_model(root: Path, planned: Planned, max_nonzeros: float) -> Record:
    name, find_cuts = planned.entry["file"], stored_cuts(root, planned.entry)
    file = ModelFile(planned.instance, planned.options, max_nonzeros, find_cuts)
    digest, temporary = hashlib.sha256(), root / WORK / f".flpgen-{os.getpid()}.tmp"
    with open(temporary, "wb") as stream:
        for chunk in file.chunks(planned.entry["format"], compress=True):
            digest.update(chunk)
            stream.write(chunk)
        size = stream.tell()
    if (found := file_hash(root, name)) is None:
        temporary.replace(root / name)
    elif found != digest.hexdigest():
        raise _foreign(root, name)
    model = file.model
    sizes = {"rows": model.num_rows, "columns": model.num_columns, "binaries": model.num_integers}
    return planned.entry | sizes | {"nonzeros": model.num_nonzeros, "bytes": size, "sha256": digest.hexdigest()}


def _seal(root: Path, manifest: Manifest) -> None:
    text, solu = json.dumps(manifest, indent=1) + "\n", solu_name(manifest)
    # A .solu file that `bench` has filled in stays as it is.
    if file_hash(root, solu) != archive.read_sums(root).get(solu, "unlisted"):
        _put(root, solu, blank_text(manifest))
    _put(root, MANIFEST, text)
    hashes = archive.listed_hashes(manifest) | {MANIFEST: sha256(text.encode()), solu: str(file_hash(root, solu))}
    _put(root, SUMS, archive.sums_text(hashes))


def _readme(name: str, planned: Plan) -> str:
    def plain(text: str) -> str:
        return re.sub(r"([\\`*_\[\]<>|&~$#!])", r"\\\1", " ".join(text.split()))

    credits = {(entry["base"], entry["credit"]): None for entry, _ in planned.instances}
    kinds = "spread and subset" if any(options.spread for _, options in planned.cuts.values()) else "subset"
    cuts = f"| `{CUTS}/` | The {kinds} cuts in the models |\n" if planned.cuts else ""
    return f"""# {name}: floor layout models

{len(planned.models):,} mixed-integer models of {len(planned.instances):,} instances, written by flpgen {__version__}.
The formulations are those of Huchette, Dey and Vielma, *Strong mixed-integer formulations for the floor
layout problem*.

| File | Holds |
|---|---|
| `models/BASE-NOISE-ASPECT-APPROACH.mps.gz` | A model to minimise; `.lp.gz` is the same model |
| `instances/BASE-NOISE-ASPECT.json` | Its instance |
{cuts}| `{MANIFEST}` | Each model's options, size and SHA-256, the seed and the credits |
| `{name}.test` | The model files, one a line |
| `{name}.solu` | Measured objective values: `=opt=` proved, `=best=` found, `=inf=` none, or `=unkn=` |

Check the files with `sha256sum -c {SUMS}` or `flpgen library verify .`

## Credit

""" + "".join(f"- {plain(base) or 'unnamed'}: {plain(source) or 'no source given'}\n" for base, source in credits)
