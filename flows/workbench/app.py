"""The routes. What they show and do is in `pipeline.review`."""

from dataclasses import dataclass, field, replace
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated, Any, Protocol
from urllib.parse import unquote

from fastapi import APIRouter, FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import FileResponse, JSONResponse
from pydantic import Field, FiniteFloat

from flows.runtime.guard import LocalOnly
from flows.serving.status import ServiceStatus
from flows.workbench.guard import TokenGuard
from flows.workbench.pages import ROOT, page_version, parts_of, respond_with_file
from flows.workbench.status_text import activity_text, last_night_text
from pipeline.campaign.corrections_file import CORRECTIONS_NAME
from pipeline.campaign.discovery import SETTINGS_NAME
from pipeline.errors import LoadslipError
from pipeline.lab import Lab
from pipeline.report.charts.description import as_plain
from pipeline.results.changes import stored_rows
from pipeline.review.correction_trial import CorrectionTrial, Draft, save_corrections, try_corrections
from pipeline.review.log_columns import log_columns
from pipeline.review.settings_trial import (
    ColumnChoice,
    SettingsDraft,
    SettingsTrial,
    save_draft,
    try_settings,
)
from pipeline.review.to_do import evaluated_paths, open_campaign, sheet_at, to_do
from pipeline.review.zoom import RecentCharts

_STATIC = {path.name: path for path in Path(__file__).with_name("static").iterdir()}
# Windows takes these from its registry, where other programs leave wrong ones.
_STATIC_TYPES = {".js": "text/javascript", ".css": "text/css"}

Text = Annotated[str, Field(max_length=1000)]
Typed = bool | FiniteFloat | Text | None


class Serving(Protocol):
    lab: Lab

    def status(self) -> ServiceStatus: ...

    def file_saved(self, campaign: str, path: str) -> None: ...


@dataclass
class CorrectionsRequest:
    campaign: str
    specimen: Text
    changes: dict[str, Typed] = field(default_factory=dict)
    confirm: bool = False
    reason: Text = ""
    by: Text = ""
    revision: str | None = None

    def draft(self) -> Draft:
        return Draft(self.specimen, self.changes, self.confirm)


@dataclass
class SettingsRequest:
    campaign: str
    path: str
    columns: list[ColumnChoice] = field(default_factory=list)
    numbers: dict[str, Typed] = field(default_factory=dict)
    for_series: bool = False
    revision: str = ""

    def draft(self) -> SettingsDraft:
        return SettingsDraft(self.path, self.columns, self.numbers, self.for_series)


@dataclass
class ZoomRequest:
    chart: str
    panel: str
    x: tuple[FiniteFloat, FiniteFloat]
    y: tuple[FiniteFloat, FiniteFloat]


def workbench_app(service: Serving) -> FastAPI:
    # FastAPI's own pages load their scripts from the network.
    app = FastAPI(openapi_url=None)
    guard = TokenGuard()
    app.middleware("http")(guard)
    app.add_middleware(LocalOnly)
    for kind in (LoadslipError, RequestValidationError, Exception):
        app.add_exception_handler(kind, _explained)
    app.include_router(_reading_routes(service, guard.token), prefix=ROOT)
    app.include_router(_drafting_routes(service), prefix=ROOT)

    @app.api_route("/{address:path}", methods=["GET", "HEAD"])
    def report(address: str) -> Response:
        return respond_with_file(service.lab, f"/{address}")

    return app


def _reading_routes(service: Serving, token: str) -> APIRouter:
    routes, lab = APIRouter(), service.lab

    @routes.get("/status")
    def status(page: str = "/") -> Response:
        now = service.status()
        return JSONResponse(
            {
                "token": token,
                "state": now.activity,
                "activity": activity_text(now),
                "last_night": last_night_text(now),
                "prefect_url": now.prefect_url,
                "page_version": page_version(lab, unquote(page)),
            }
        )

    @routes.get("/to-do")
    def things_to_do(page: str = "/") -> Response:
        first, *rest = parts_of(unquote(page)) or ("",)
        names = [name for name in lab.published_campaigns() if name == first or not rest]
        sheet = sheet_at(lab, first, "/".join(rest)) if names and rest else None
        campaigns = [to_do(lab, name) for name in names]
        kind = {(): "index", ("index.html",): "campaign"}.get(tuple(rest), "other")
        return JSONResponse({"page": kind, "campaigns": as_plain(campaigns), "sheet": as_plain(sheet)})

    @routes.get("/static/{name}")
    def static(name: str) -> Response:
        if name not in _STATIC:
            return Response(status_code=404)
        return FileResponse(_STATIC[name], media_type=_STATIC_TYPES.get(_STATIC[name].suffix))

    @routes.get("/plotly.js")
    def plotly() -> Response:
        package = find_spec("plotly")
        assert package and package.origin
        script = Path(package.origin).parent / "package_data" / "plotly.min.js"
        # Kept, so that the browser need not compile its megabytes for each sheet.
        return FileResponse(script, media_type="text/javascript", headers={"Cache-Control": "max-age=86400"})

    return routes


def _drafting_routes(service: Serving) -> APIRouter:
    routes, lab, charts = APIRouter(), service.lab, RecentCharts()

    def answer(trial: CorrectionTrial | SettingsTrial) -> Response:
        shown = charts.show(trial.chart) if trial.chart else None
        return JSONResponse(as_plain(replace(trial, chart=None)) | {"chart": as_plain(shown)})

    @routes.post("/trial")
    def correction_trial(asked: CorrectionsRequest) -> Response:
        campaign = open_campaign(lab, asked.campaign)
        recorded = stored_rows(lab.processed / asked.campaign, "corrections")
        return answer(try_corrections(campaign, asked.draft(), recorded))

    @routes.post("/corrections")
    def corrections(asked: CorrectionsRequest) -> dict[str, Any]:
        campaign = open_campaign(lab, asked.campaign)
        save_corrections(campaign, asked.draft(), asked.reason, asked.by, asked.revision)
        service.file_saved(asked.campaign, campaign.corrections.name or CORRECTIONS_NAME)
        return {}

    @routes.post("/columns")
    def columns(asked: SettingsRequest) -> Response:
        campaign = open_campaign(lab, asked.campaign)
        return JSONResponse(as_plain(log_columns(campaign, asked.path, evaluated_paths(lab, asked.campaign))))

    @routes.post("/settings-trial")
    def settings_trial(asked: SettingsRequest) -> Response:
        campaign = open_campaign(lab, asked.campaign)
        return answer(try_settings(campaign, asked.draft(), evaluated_paths(lab, asked.campaign)))

    @routes.post("/settings")
    def settings(asked: SettingsRequest) -> dict[str, Any]:
        campaign = open_campaign(lab, asked.campaign)
        save_draft(campaign, asked.draft(), asked.revision)
        service.file_saved(asked.campaign, next(iter(campaign.folder.named(SETTINGS_NAME)), SETTINGS_NAME))
        return {}

    @routes.post("/zoom")
    def zoom(asked: ZoomRequest) -> Response:
        return JSONResponse(as_plain(charts.zoom(asked.chart, asked.panel, asked.x, asked.y)))

    return routes


def _explained(_: Request, error: Exception) -> Response:
    if isinstance(error, LoadslipError):
        return JSONResponse({"message": str(error)}, 409)
    if isinstance(error, RequestValidationError):
        first = error.errors()[0]
        return JSONResponse({"message": f"{first['loc'][-1]}: {first['msg']}."}, 422)
    message = (
        f"It failed ({type(error).__name__}: {error}). This is a fault in loadslip, so please report it."
    )
    return JSONResponse({"message": message}, 500)
