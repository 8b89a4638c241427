"""The tests that a campaign's logs and tables give, before any statistics."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

import pyarrow as pa

from pipeline.arrays import Row
from pipeline.campaign.campaign import Specimen
from pipeline.campaign.discovery import OTHER_ENDING, SETTINGS_NAME
from pipeline.campaign.ids import natural_order, plain
from pipeline.campaign.log_file import LogFile
from pipeline.campaign.specimen_inputs import ContradictionError, set_aside
from pipeline.campaign.stray_files import stray_notices
from pipeline.campaign.table_rows import InputTable, TableRow
from pipeline.curve.results import CurveResult
from pipeline.evaluation import leftovers
from pipeline.evaluation.corrections_record import LoggedTest, RecordedCorrection, record_corrections
from pipeline.evaluation.outcomes import ConnectionTest, FastenerTest, LogOutcome
from pipeline.evaluation.outdated_logs import CampaignLogs, FileVerdict, has_own_results, is_no_log
from pipeline.evaluation.result_rows import fastener_row, specimen_row
from pipeline.inputs import FASTENER_RESULTS
from pipeline.logs.reader import Reading
from pipeline.results.parquet import to_table, typed_table
from pipeline.settings import Evaluation
from pipeline.wording import some_of


@dataclass(frozen=True)
class SeenFile:
    """A field is named as its column of `files`."""

    path: str
    sha256: str | None
    status: str
    message: str | None


@dataclass
class CampaignTests:
    logs: CampaignLogs
    outcomes: dict[LogFile, LogOutcome]
    specimens: list[Row] = field(default_factory=list)
    fasteners: list[Row] = field(default_factory=list)
    curve_results: dict[str, CurveResult] = field(default_factory=dict)
    """By specimen."""
    fastener_curves: dict[str, dict[str, list[float | None]]] = field(default_factory=dict)
    """By test."""
    files: list[SeenFile] = field(default_factory=list)
    corrections: list[RecordedCorrection] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    rules: dict[str, Evaluation] = field(default_factory=dict)
    """For each series."""

    def detail_tables(self) -> dict[str, pa.Table]:
        """The tables that no statistics go into."""
        samples = []
        for test_id, curve in self.fastener_curves.items():
            for values in zip(*curve.values(), strict=True):
                samples.append({"test_id": test_id, **dict(zip(curve, values, strict=True))})
        return {
            "points": self._by_specimen("points", lambda result: result.points),
            "stiffness": self._by_specimen("stiffness", lambda result: result.stiffness),
            "cycles": self._by_specimen("cycles", lambda result: result.cycles),
            "envelopes": self._by_specimen("envelopes", lambda result: result.envelopes),
            "yield_points": self._by_specimen("yield_points", lambda result: result.yield_points),
            "fastener_curves": to_table("fastener_curves", samples),
            "files": typed_table("files", self.files),
            "corrections": typed_table("corrections", self.corrections),
        }

    def _by_specimen(self, table: str, part: Callable[[CurveResult], Iterable[object]]) -> pa.Table:
        rows = []
        for specimen_id, result in self.curve_results.items():
            rows += [{"specimen_id": specimen_id, **vars(each)} for each in part(result)]
        return to_table(table, rows)


def gather_tests(logs: CampaignLogs) -> CampaignTests:
    return _Gatherer(logs).gather()


class _Gatherer:
    def __init__(self, logs: CampaignLogs) -> None:
        self.logs, self.campaign = logs, logs.campaign
        self.found = CampaignTests(logs, logs.outcomes())
        self.matched: set[TableRow | None] = set()
        """The table rows that belong to a log."""
        self.described: list[Specimen] = []
        """The specimens of the logs."""
        self.readings: dict[str, Reading] = {}
        self.unmatched: dict[str, list[TableRow]] = defaultdict(list)
        """By table, the rows that have neither a log nor a result."""
        self.logged: dict[str, LoggedTest] = {}
        self.only_published = any(map(has_own_results, self.campaign.table.rows)) and not any(
            log.fastener is None and not is_no_log(log, self.found.outcomes.get(log, LogOutcome()))
            for log in self.campaign.logs
        )

    def gather(self) -> CampaignTests:
        campaign, found = self.campaign, self.found
        for path, reason in campaign.ignored.items():
            found.files.append(SeenFile(path, None, "ignored", reason))
        for log in campaign.logs:
            outcome = found.outcomes.get(log, LogOutcome())
            verdict = self.logs.passed_over.get(log) or self._add_log(log, outcome)
            self._add_file(log.path, verdict, outcome.sha256)
            if is_no_log(log, outcome):
                continue
            self.matched.add(campaign.matches.rows.get(log.path))
            if not outcome.connection_tests:
                # The rows of a refused log wait for it, and are not left over.
                self.matched.update(campaign.matches.parts.get(log.path, {}).values())
        self._add_table(
            campaign.table,
            [self._add_published_specimen(row) for row in campaign.table.rows if row not in self.matched],
        )
        tests = campaign.fastener_table
        self._add_table(
            tests, [self._add_published_test(row) for row in tests.rows if row not in self.matched]
        )
        for path in campaign.folder.named(SETTINGS_NAME):
            self._add_file(path, FileVerdict("evaluated"))
        self._add_corrections()
        self._add_leftovers()
        found.specimens.sort(
            key=lambda row: (natural_order(row["series"]), natural_order(row["specimen_id"]))
        )
        found.files.sort(key=lambda file: file.path)
        return found

    def _add_leftovers(self) -> None:
        campaign, found = self.campaign, self.found
        unread = [path for path, reason in campaign.ignored.items() if reason == OTHER_ENDING]
        found.notices += [
            *leftovers.logs_without_row(campaign, self.described),
            *stray_notices(campaign.folder, unread, [log.path for log in campaign.logs]),
            *campaign.notices,
            *leftovers.doubtful_folders(campaign, found.specimens),
            *leftovers.unused_settings(campaign, found.specimens),
            *leftovers.spare_gauges(found.specimens, self.readings),
            *leftovers.hidden_curves(found.specimens, self.readings),
            *leftovers.copies(found.specimens),
        ]
        passed_over = [log.path for log, outcome in found.outcomes.items() if is_no_log(log, outcome)]
        if passed_over and not (found.specimens or found.fasteners or found.notices):
            found.notices.append(
                f"No curve was found in {some_of(passed_over)}, and there is no other log. Export the force and "
                "the displacement as columns, with their names and units above them."
            )
        found.notices = list(dict.fromkeys(found.notices))

    def _add_corrections(self) -> None:
        found = self.found
        record = record_corrections(
            self.campaign, found.specimens, self.logged, self.logs.earlier_corrections
        )
        found.corrections = record.lines
        found.notices += record.notices
        if name := self.campaign.corrections.name:
            self._add_file(name, FileVerdict("evaluated", "\n".join(record.notices)))

    def _add_file(self, path: str, verdict: FileVerdict, sha256: str | None = None) -> None:
        message = verdict.message or None
        if verdict.status == "rejected" and message and not message.startswith(path):
            message = f"{path}: {message}"
        self.found.files.append(
            SeenFile(path, sha256 or self.logs.files.sha256[path], verdict.status, message)
        )

    def _add_log(self, log: LogFile, outcome: LogOutcome) -> FileVerdict:
        if is_no_log(log, outcome):
            if outcome.cause == "table":
                self.found.notices.append(f"{log.path}: {outcome.error}")
            return FileVerdict("ignored", outcome.error)
        if outcome.error is not None:
            return FileVerdict("rejected", outcome.error)
        faults = [self._add_specimen(log, outcome.sha256, test) for test in outcome.connection_tests]
        faults += [self._add_fastener_test(log, outcome.sha256, test) for test in outcome.fastener_tests]
        if any(faults):
            return FileVerdict("rejected", "\n".join(filter(None, faults)))
        return FileVerdict("evaluated", " ".join(outcome.notes))

    def _add_specimen(self, log: LogFile, sha256: str | None, test: ConnectionTest) -> str | None:
        specimen = self.campaign.specimen(log, test.part)
        self.matched.add(specimen.row)
        if not specimen.fault:
            self.described.append(specimen)
            self.readings[specimen.id] = test.reading
            self.found.notices += specimen.notices
            self.found.specimens.append(specimen_row(self.campaign, specimen, log.path, sha256, test))
            self.found.rules[specimen.inputs["series"]] = specimen.settings.evaluation
            self.found.curve_results[specimen.id] = test.result
            self.logged[specimen.id] = LoggedTest(log.id, test)
        return specimen.fault

    def _add_fastener_test(self, log: LogFile, sha256: str | None, test: FastenerTest) -> str | None:
        test_id = log.specimen_id(test.part)
        names = {plain(test_id), plain(test_id.partition("/")[2])}
        rows = (
            row
            for row in self.campaign.fastener_table.rows
            if row.values.get("fastener", log.fastener) == log.fastener
        )
        row = next((row for row in rows if plain(row.id) in names), TableRow(0, test_id, {}))
        self.matched.add(row)
        fault = self._add_test_row(
            row, test_id, log.path, sha256, row.values | {"fastener": log.fastener}, test
        )
        if not fault:
            self.found.fastener_curves[test_id] = test.curve
        return fault

    def _add_test_row(
        self,
        row: TableRow,
        test_id: str,
        source: str,
        sha256: str | None,
        given: Row,
        test: FastenerTest | None,
    ) -> str | None:
        if row.fault:
            return row.fault
        try:
            result = fastener_row(self.campaign, test_id, source, sha256, given, test)
        except ContradictionError as error:
            given = dict(given)
            where = f"{self.campaign.fastener_table.name}, {row.place}"
            self.found.notices.append(f"{where}: {error}. {set_aside(given, ['exclude'])}")
            result = fastener_row(self.campaign, test_id, source, sha256, given, test)
        self.found.fasteners.append(result)
        return None

    def _add_published_specimen(self, row: TableRow) -> str | None:
        specimen, table = self.campaign.specimen_without_log(row), self.campaign.table
        if specimen.fault:
            return specimen.fault
        # Among published results, an excluded test may have none. Beside logs, it has missed its log.
        is_listed = specimen.inputs["excluded"] and self.only_published
        if has_own_results(row) or is_listed:
            self.found.notices += specimen.notices
            self.found.specimens.append(
                specimen_row(self.campaign, specimen, table.name, self.logs.files.sha256[table.name])
            )
            self.found.rules[specimen.inputs["series"]] = specimen.settings.evaluation
        else:
            self.unmatched[table.name].append(row)
        return None

    def _add_published_test(self, row: TableRow) -> str | None:
        table = self.campaign.fastener_table
        if not row.fault and not row.values.keys() & {column.name for column in FASTENER_RESULTS}:
            self.unmatched[table.name].append(row)
            return None
        if not row.fault and "fastener" not in row.values:
            return f"{table.name}, {row.place}: it names no fastener. Add the column fastener."
        return self._add_test_row(
            row, row.specimen_id, table.name, self.logs.files.sha256[table.name], row.values, None
        )

    def _add_table(self, table: InputTable, results: list[str | None]) -> None:
        if table.name:
            faults = list(filter(None, results))
            status = "rejected" if faults else "evaluated"
            ids = [*(each.id for each in self.described), *self.campaign.log_ids.values()]
            notices = table.notices + leftovers.rows_without_log(
                table,
                self.unmatched[table.name],
                list(dict.fromkeys(ids)) if table is self.campaign.table else [],
            )
            self._add_file(table.name, FileVerdict(status, "\n".join(faults or notices + table.notes)))
            self.found.notices += notices
