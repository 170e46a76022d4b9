"""Checking an archive against its checksums, and against the models that its options make."""

from __future__ import annotations

import gzip
import hashlib
import math
import os
import zlib
from collections.abc import Iterable
from contextlib import closing
from pathlib import Path
from typing import Any

from flpgen.api.modelfile import ModelFile
from flpgen.errors import InputError
from flpgen.files import StrPath
from flpgen.library import archive
from flpgen.library.archive import MANIFEST, SUMS, Manifest, file_hash
from flpgen.library.cuts import stored_cuts
from flpgen.library.parallel import in_processes
from flpgen.library.references import read_reference, reference_file
from flpgen.library.solu import solu_name
from flpgen.milp.text import Progress
from flpgen.readers.reading import read_instance


def verify_library(
    folder: StrPath, *, rebuild: bool = False, jobs: int | None = None, progress: Progress | None = None
) -> dict[str, str]:
    """Each faulty file with its fault: missing, changed, extra, or (with `rebuild`) not reproduced."""
    root = Path(folder)
    sums = archive.read_sums(root)
    manifest: Manifest | None = None
    try:
        manifest = archive.read_manifest(root)
    except InputError as error:
        # A manifest that is missing or no longer parses is one more fault; the checksums still serve.
        refused = error.place == "version" or error.place.endswith(".file")
        if refused or sums.get(MANIFEST) in (None, file_hash(root, MANIFEST)):
            raise
    expected = dict(sums)
    if manifest and sums.get(MANIFEST) in (None, found := file_hash(root, MANIFEST)):
        solu = solu_name(manifest)
        expected = archive.listed_hashes(manifest) | {MANIFEST: str(found)}
        expected[solu] = sums.get(solu) or file_hash(root, solu) or "unknown"
    expected[SUMS] = archive.sha256(archive.sums_text(expected).encode())
    faults = {name: "extra" for name in _files(root) if name not in expected and not archive.BENCH_FILE.fullmatch(name)}
    for name, digest in expected.items():
        if (found := file_hash(root, name)) != digest:
            faults[name] = "missing" if found is None else "changed"
    intact = expected.keys() - faults.keys()
    for entry in manifest["instances"] if manifest else ():
        if faults.pop(name := reference_file(entry), None) and entry["file"] in intact and not _holds(root, entry):
            faults[name] = "changed"
    if rebuild and manifest:
        sources, tasks = archive.instance_files(manifest), []
        for model in manifest["models"]:
            source = sources[model["instance"]]
            if intact.issuperset([model["file"], source, model.get("cuts", source)]):
                tasks.append((root, model, source))
        with closing(in_processes(_reproduces, tasks, jobs)) as results:
            for done, (name, same) in enumerate(results, 1):
                if not same:
                    faults[name] = "not reproduced"
                if progress:
                    progress(done, len(tasks))
    return dict(sorted(faults.items()))


def _files(root: Path) -> Iterable[str]:
    for folder, folders, files in os.walk(root):
        for name in files + [name for name in folders if os.path.islink(os.path.join(folder, name))]:
            yield Path(folder, name).relative_to(root).as_posix()


def _holds(root: Path, entry: dict[str, Any]) -> bool:
    """References come after the checksums, so they are checked by geometry."""
    try:
        read_reference(root, entry, read_instance(root / entry["file"]))
    except InputError:
        return False
    return True


def _reproduces(root: Path, model: dict[str, Any], source: str) -> tuple[str, bool]:
    """Compare all but the header comment, which names the release, and the compression, which is zlib's."""
    file = ModelFile(read_instance(root / source), archive.recorded_options(model), math.inf, stored_cuts(root, model))
    fresh, chunks = hashlib.sha256(), file.chunks(model["format"])
    next(chunks)
    for chunk in chunks:
        fresh.update(chunk)
    try:
        with gzip.open(root / model["file"]) as stream:
            while stream.peek(1)[:1] in (b"*", b"\\"):
                stream.readline()
            return model["file"], hashlib.file_digest(stream, "sha256").digest() == fresh.digest()
    except (OSError, EOFError, zlib.error):
        return model["file"], False
