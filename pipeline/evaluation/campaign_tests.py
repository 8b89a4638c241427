"""The rows that a campaign's logs and tables give, before any statistics."""

from dataclasses import dataclass, field

from pipeline.arrays import Row
from pipeline.campaign.campaign import Campaign, LogFile
from pipeline.campaign.discovery import SETTINGS_NAME
from pipeline.campaign.ids import natural_order, plain
from pipeline.campaign.table import InputTable, TableRow
from pipeline.evaluation.outdated_logs import Plan
from pipeline.evaluation.result_rows import fastener_row, specimen_row
from pipeline.inputs import FASTENER_RESULTS, OWN_RESULTS
from pipeline.settings import Evaluation


@dataclass
class Collection:
    specimens: list[Row] = field(default_factory=list)
    points: list[Row] = field(default_factory=list)
    stiffness: list[Row] = field(default_factory=list)
    fasteners: list[Row] = field(default_factory=list)
    fastener_curves: list[Row] = field(default_factory=list)
    files: list[Row] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    rules: dict[str, Evaluation] = field(default_factory=dict)
    """For each series."""


def collect(plan: Plan, outcomes: dict[LogFile, Row]) -> Collection:
    return _Collector(plan).collect(outcomes)


class _Collector:
    def __init__(self, plan: Plan) -> None:
        self.plan, self.campaign, self.found = plan, plan.campaign, Collection()
        self.matched: set[int] = set()
        """The identities of the table rows that belong to a log."""

    def collect(self, outcomes: dict[LogFile, Row]) -> Collection:
        campaign, found = self.campaign, self.found
        for path, reason in campaign.ignored.items():
            found.files.append({"path": path, "status": "ignored", "message": reason})
        for log in campaign.logs:
            if log.fastener is None:
                self.matched.add(id(campaign.specimen(log).row))
            status, message = self.plan.passed_over.get(log) or self._add_log(log, outcomes[log])
            self._add_file(log.path, status, message, outcomes.get(log, {}).get("sha256"))
        self._add_table(
            campaign.table,
            [self._add_published_specimen(row) for row in campaign.table.rows if id(row) not in self.matched],
        )
        tests = campaign.fastener_table
        self._add_table(
            tests, [self._add_published_test(row) for row in tests.rows if id(row) not in self.matched]
        )
        for path in campaign.folder.named(SETTINGS_NAME):
            self._add_file(path, "evaluated", None)
        found.notices += _unused_settings(campaign, found.specimens) + _copies(found.specimens)
        found.specimens.sort(
            key=lambda row: (natural_order(row["series"]), natural_order(row["specimen_id"]))
        )
        found.files.sort(key=lambda row: row["path"])
        return found

    def _add_file(self, path: str, status: str, message: str | None, sha256: str | None = None) -> None:
        named = (
            f"{path}: {message}"
            if status == "rejected" and message and not message.startswith(path)
            else message
        )
        self.found.files.append(
            {
                "path": path,
                "sha256": sha256 or self.plan.survey.sha256[path],
                "status": status,
                "message": named or None,
            }
        )

    def _add_log(self, log: LogFile, outcome: Row) -> tuple[str, str]:
        if "error" in outcome:
            return "rejected", outcome["error"]
        add = self._add_specimen if log.fastener is None else self._add_fastener_test
        if faults := [fault for test in outcome["tests"] if (fault := add(log, outcome["sha256"], test))]:
            return "rejected", "\n".join(faults)
        return "evaluated", " ".join(
            dict.fromkeys(note for test in outcome["tests"] for note in test["file"]["notes"])
        )

    def _add_specimen(self, log: LogFile, sha256: str, test: Row) -> str | None:
        specimen = self.campaign.specimen(log, test["part"])
        self.matched.add(id(specimen.row))
        if not specimen.fault:
            self.found.specimens.append(specimen_row(self.campaign, specimen, log.path, sha256, test))
            self.found.rules[specimen.inputs["series"]] = specimen.settings.evaluation
            self.found.points += [{"specimen_id": specimen.id, **row} for row in test["points"]]
            self.found.stiffness += [{"specimen_id": specimen.id, **row} for row in test["stiffness"]]
        return specimen.fault

    def _add_fastener_test(self, log: LogFile, sha256: str, test: Row) -> str | None:
        test_id = f"{log.id}/{test['part']}" if test["part"] else log.id
        names = {plain(test_id), plain(test_id.partition("/")[2])}
        rows = (
            row
            for row in self.campaign.fastener_table.rows
            if row.values.get("fastener", log.fastener) == log.fastener
        )
        row = next((row for row in rows if plain(row.id) in names), TableRow(0, test_id, {}))
        self.matched.add(id(row))
        if fault := self._add_test_row(
            row, test_id, log.path, sha256, row.values | {"fastener": log.fastener}, test
        ):
            return fault
        samples = zip(*test["curve"].values(), strict=True)
        self.found.fastener_curves += [
            {"test_id": test_id, **dict(zip(test["curve"], each, strict=True))} for each in samples
        ]
        return None

    def _add_test_row(
        self, row: TableRow, test_id: str, source: str, sha256: str | None, given: Row, test: Row | None
    ) -> str | None:
        try:
            if not row.fault:
                self.found.fasteners.append(fastener_row(self.campaign, test_id, source, sha256, given, test))
        except ValueError as error:
            return f"{self.campaign.fastener_table.name}, line {row.line}: {error}."
        return row.fault

    def _add_published_specimen(self, row: TableRow) -> str | None:
        specimen, table = self.campaign.specimen_without_log(row), self.campaign.table
        if specimen.fault:
            return specimen.fault
        if row.values.keys() & {column.name for column in OWN_RESULTS} or specimen.inputs["excluded"]:
            self.found.specimens.append(
                specimen_row(self.campaign, specimen, table.name, self.plan.survey.sha256[table.name])
            )
            self.found.rules[specimen.inputs["series"]] = specimen.settings.evaluation
        else:
            table.notices.append(_unmatched(table, row))
        return None

    def _add_published_test(self, row: TableRow) -> str | None:
        table = self.campaign.fastener_table
        if not row.fault and not row.values.keys() & {column.name for column in FASTENER_RESULTS}:
            table.notices.append(_unmatched(table, row))
            return None
        if not row.fault and "fastener" not in row.values:
            return f"{table.name}, line {row.line}: it names no fastener. Add the column fastener."
        return self._add_test_row(
            row, row.id, table.name, self.plan.survey.sha256[table.name], row.values, None
        )

    def _add_table(self, table: InputTable, results: list[str | None]) -> None:
        if table.name:
            faults = list(filter(None, results))
            self._add_file(
                table.name, "rejected" if faults else "evaluated", "\n".join(faults or table.notices)
            )
            self.found.notices += table.notices


def _unmatched(table: InputTable, row: TableRow) -> str:
    return (
        f"{table.name}, line {row.line}: {row.id} matches no log and has no result of its own. Check its "
        "spelling against the file's name."
    )


def _unused_settings(campaign: Campaign, specimens: list[Row]) -> list[str]:
    series = {plain(row["series"]) for row in specimens}
    notices = [
        f"{SETTINGS_NAME}: [series.{name}] matches no series. Check its spelling."
        for name in campaign.settings.series
        if plain(name) not in series
    ]
    unknown = {row["fastener"] for row in specimens if "fastener" in row} - campaign.fasteners.keys()
    if campaign.fasteners:
        notices += [
            f"The fastener {name} is neither under [fasteners] nor tested. Check its spelling."
            for name in sorted(unknown)
        ]
    return notices


def _copies(specimens: list[Row]) -> list[str]:
    """One export saved under two names counts one test twice."""
    sources: dict[str, set[str]] = {}
    for row in specimens:
        sources.setdefault(row["sha256"], set()).add(row["source"])
    return [
        f"{' and '.join(sorted(paths)[:5])} have the same content, and count as separate tests. Remove any copy."
        for paths in sources.values()
        if len(paths) > 1
    ]
