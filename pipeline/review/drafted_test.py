"""One log, evaluated in memory with settings or corrections that are not saved yet."""

from dataclasses import dataclass, fields, replace

import pyarrow as pa

from pipeline.arrays import Row
from pipeline.campaign.campaign import Campaign
from pipeline.campaign.log_file import LogFile
from pipeline.errors import LogError
from pipeline.evaluation.corrections_record import needs_its_corrections
from pipeline.evaluation.log_setup import LogSetup
from pipeline.evaluation.one_log import evaluate_connection_log
from pipeline.evaluation.outcomes import ConnectionTest
from pipeline.evaluation.result_rows import specimen_row
from pipeline.report.charts.description import Chart
from pipeline.report.sheets.plots import sheet_chart
from pipeline.report.sheets.rows import SpecimenRows
from pipeline.results.parquet import to_table


@dataclass(frozen=True)
class DraftedTest:
    test: ConnectionTest
    curve: pa.Table
    row: Row
    """As `specimens` would have it, but for what takes the other tests."""
    automatic_row: Row
    """Without the curve's corrections. Empty if it cannot be evaluated so."""

    @property
    def keeps_its_stiffness(self) -> bool:
        """Whether the corrections leave every stiffness as it is."""
        if self.test.automatic:
            return self.test.automatic.stiffness == self.test.result.stiffness
        return bool(self.automatic_row)

    def chart(self) -> Chart:
        """The plots of its sheet."""
        tables = {
            table.name: [vars(each) for each in getattr(self.test.result, table.name)]
            for table in fields(SpecimenRows)
            if table.name not in ("specimen", "corrections")
        }
        return sheet_chart(SpecimenRows(self.row, **tables), self.curve)


def evaluate_draft(campaign: Campaign, log: LogFile, content: bytes, part: str | None) -> DraftedTest:
    """Of the specimen `part` in the log, or with None of its first. Raises LogError."""
    if fault := campaign.specimen(log, part or "").fault:
        raise LogError(fault)
    tests = evaluate_connection_log(content, LogSetup.of(campaign, log))
    found = [(test, curve) for test, curve in tests if part is None or test.part == part]
    if not found:
        raise LogError(f"{log.path} no longer holds this specimen. Go back to the campaign's page.")
    test, curve = found[0]
    specimen = campaign.specimen(log, test.part)

    def row_of(evaluated: ConnectionTest) -> Row:
        row = specimen_row(campaign, specimen, log.path, None, evaluated)
        return to_table("specimens", [row]).to_pylist()[0]

    row = automatic_row = row_of(test)
    if test.automatic:
        automatic_row = row_of(replace(test, result=test.automatic))
    elif needs_its_corrections(row, test):
        automatic_row = {}
    return DraftedTest(test, curve, row, automatic_row)
