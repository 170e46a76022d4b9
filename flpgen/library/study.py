"""An archive that is open for `bench` or `solve`: its instances, and all that has been measured on it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Sequence
from fnmatch import fnmatchcase
from itertools import chain
from pathlib import Path

from flpgen.errors import InputError
from flpgen.files import StrPath
from flpgen.library import archive
from flpgen.library.archive import BENCH, JOURNAL, SUMS
from flpgen.library.journal import Record, read_journal
from flpgen.library.optima import why_not_optimal
from flpgen.library.references import Reference, has_reference, read_reference, valid_cost
from flpgen.library.review import Evidence, reviewed
from flpgen.library.solu import Entry, read_solu, solu_name, stem, update_solu
from flpgen.library.trial import FIRST_COLUMNS
from flpgen.problem.instance import Instance
from flpgen.problem.units import units
from flpgen.readers.reading import read_instance


class Study:
    def __init__(self, folder: StrPath) -> None:
        self.root = Path(folder)
        self.manifest = archive.read_manifest(self.root)
        self.entries: dict[str, Record] = {entry["name"]: entry for entry in self.manifest["instances"]}
        self._models = {model["file"]: model for model in self.manifest["models"]}
        self._hashes = archive.listed_hashes(self.manifest)
        self._instances: dict[str, Instance] = {}
        self._references: dict[str, Reference] = {}
        self._valid_costs: dict[tuple[str, float | None], float | None] = {}
        self.refuse_links([self.root / SUMS, self.root / solu_name(self.manifest)])

    def matching(self, pattern: str) -> list[Record]:
        return [model for file, model in self._models.items() if fnmatchcase(file.rpartition("/")[2], pattern)]

    def check_intact(self, file: str) -> None:
        if archive.file_hash(self.root, file) != self._hashes[file]:
            raise InputError("this file is missing or changed; run `flpgen library verify`", file=str(self.root / file))

    def refuse_links(self, paths: Iterable[Path]) -> None:
        for path in paths:
            if path.is_symlink():
                raise InputError("this is a link, which could lead outside the archive; remove it", file=str(path))

    def instance(self, name: str) -> Instance:
        if name not in self._instances:
            self.check_intact(file := self.entries[name]["file"])
            self._instances[name] = read_instance(self.root / file)
        return self._instances[name]

    def reference(self, name: str) -> Reference | None:
        if name not in self._references and has_reference(self.root, self.entries[name]):
            self._references[name] = read_reference(self.root, self.entries[name], self.instance(name))
        return self._references.get(name)

    def reference_cost(self, model: Record) -> float | None:
        """The cost of a layout that is known to be valid for this model's instance, with exact areas."""
        name, aspect = model["instance"], archive.recorded_options(model).aspect
        if (name, aspect) not in self._valid_costs:
            reference = self.reference(name)
            cost = valid_cost(self.instance(name).with_aspect(aspect), reference) if reference else None
            self._valid_costs[name, aspect] = cost
        return self._valid_costs[name, aspect]

    def why_not_optimal(self, model: Record) -> str | None:
        """None if the reference's cost is proved to be this file's optimum."""
        if not (reference := self.reference(name := model["instance"])):
            return "the instance has no reference; run `library solve` again"
        options = archive.recorded_options(model)
        return why_not_optimal(self.instance(name), options, reference, self.reference_cost(model))

    def listed(self, names: Container[str]) -> list[tuple[Record, Entry]]:
        """Each model of these instances, once for all its formats, with what the .solu file now says of it."""
        entries = read_solu(self.root, self.manifest)
        models = {stem(file): model for file, model in self._models.items() if model["instance"] in names}
        return [(model, entries.get(each, Entry("unkn"))) for each, model in models.items()]

    def journal(self, results: Path) -> list[Record]:
        """The whole records in a study's folder that were measured on these very files, as they were written."""
        return [
            record
            for record in read_journal(results / JOURNAL)
            if record.keys() >= set(FIRST_COLUMNS)
            and self._models.get(record["file"], {}).get("sha256") == record["sha256"]
        ]

    def journals(self) -> dict[Path, list[Record]]:
        """By the folder of each study."""
        return {path.parent: self.journal(path.parent) for path in sorted(self.root.glob(f"{BENCH}/*/{JOURNAL}"))}

    def results(self) -> dict[Path, list[Record]]:
        """Each study's last record of each file, reviewed, in the manifest's order."""
        journals, by_packages = self.journals(), defaultdict(list)
        for record in chain(*journals.values()):
            if "command" not in record:
                by_packages[record["file"]].append(self.reviewed(record))
        results = {}
        for folder, records in journals.items():
            last = {record["file"]: record for record in records}
            results[folder] = [self.reviewed(last[file], by_packages[file]) for file in self._models if file in last]
        return results

    def records(self) -> list[Record]:
        """Those of every study."""
        return list(chain(*self.results().values()))

    def reviewed(self, record: Record, by_packages: Sequence[Record] = ()) -> Record:
        """A run held against today's reference, which may be newer than it, and against these runs on its file."""
        model = self._models[record["file"]]
        instance, options = self.instance(model["instance"]), archive.recorded_options(model)
        reference = self.reference(model["instance"])
        is_proved = bool(reference and reference.result.status == "optimal" and options.aspect is None)
        return reviewed(instance, options, record, Evidence(self.reference_cost(model), is_proved, by_packages))

    def update_solu(self, records: list[Record]) -> None:
        """A command's values stay out: geometry shows neither that they are optimal nor that they meet every row."""
        update_solu(self.root, self.manifest, self._findings([each for each in records if "command" not in each]))

    def _findings(self, records: list[Record]) -> Iterator[tuple[str, Entry]]:
        for file, model in self._models.items():
            options = archive.recorded_options(model)
            # A valid layout solves the file, unless chords ask for more area.
            if options.bounds_hold and not options.relax and (cost := self.reference_cost(model)) is not None:
                kind = "best" if self.why_not_optimal(model) else "opt"
                yield file, Entry(kind, cost / units(self.instance(model["instance"])).cost)
        for record in records:
            status, objective = record["status"], record["objective"]
            is_checked = status in ("optimal", "feasible") or record["cost"] is not None
            if status == "infeasible":
                yield record["file"], Entry("inf")
            elif is_checked and objective is not None:
                yield record["file"], Entry("opt" if status == "optimal" else "best", float(objective))
