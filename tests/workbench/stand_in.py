"""The service without Prefect and without a watcher."""

from flows.serving.status import ServiceStatus
from pipeline.report.site import CampaignSite
from tests.support import draw_report, evaluate


class StandInService:
    def __init__(self, lab, *, reports=True):
        self.lab, self.reports, self.saved = lab, reports, []
        self.now = ServiceStatus("watching")
        self.run()

    def run(self):
        evaluate(self.lab)
        for name in self.lab.published_campaigns() if self.reports else []:
            assert draw_report(self.lab, name)[1] == []

    def status(self):
        return self.now

    def file_saved(self, campaign, path):
        self.saved.append((campaign, path))


class ServiceOfPages(StandInService):
    """Draws no figure and no PDF, which take most of the time: the workbench draws a sheet's plots itself."""

    def run(self):
        evaluate(self.lab)
        for name in self.lab.published_campaigns():
            CampaignSite(self.lab, name).write_pages()
