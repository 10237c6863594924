"""Brings reports to their pages, and to files."""

from collections.abc import Callable
from io import BytesIO
from typing import Any, NamedTuple

from dash import Input, Output, State, callback, dcc, html, no_update, set_props
from flask import Blueprint, Response, abort, current_app, request, send_file

from twin.base.errors import InputError
from twin.dashboard.components.blocks import link_to, notice, progress
from twin.dashboard.reports.report import EVERY_TAB, HAS_INTERIM, PageReport
from twin.dashboard.reports.standalone import standalone_html
from twin.files.write.export import scenario_zip
from twin.server.jobs import PendingError
from twin.server.run_request import Query, RunRequest, one_of
from twin.server.services import services
from twin.simulation.built_in.names import DEMO
from twin.tables.spreadsheet import csv_bytes, xlsx_bytes

Builder = Callable[[Query, Callable[[str], str], float], PageReport]
"""Makes a report from a link's values, the address of each file, and the seconds it may wait."""

_BUILDERS: dict[str, Builder] = {}
_PAGE_WAIT = 0.4
_DOWNLOAD_WAIT = 60

routes = Blueprint("reports", __name__, url_prefix="/_twin/download")


class _Shown(NamedTuple):
    body: Any
    sequel: Any
    last_poll: Any = no_update
    interim_for: Any = None
    """The link values whose interim report this is."""


def report_area(name: str, *between: Any, address: dict[str, Any] | None = None) -> html.Div:
    """Shows the report for the link values in the store `<name>-address`.

    `between` stands between its body and its sequel.
    """
    return html.Div(
        [
            dcc.Store(f"{name}-address", data=address),
            dcc.Store(f"{name}-pinned"),
            dcc.Store(f"{name}-interim"),
            dcc.Interval(f"{name}-poll", interval=100, max_intervals=0),
            html.Div(progress("Loading…", 0), id=f"{name}-report", className="stack report"),
            *between,
            html.Div(id=f"{name}-sequel", className="stack"),
        ],
        className="stack",
    )


def offer_downloads(name: str, build: Builder) -> None:
    _BUILDERS[name] = build


def download_links(name: str, query: Query) -> Callable[[str], str]:
    return lambda file: link_to(f"{routes.url_prefix}/{name}/{file}", query)


def keep_report_shown(name: str, build: Builder) -> None:
    """Register the callbacks of a `report_area`, and its downloads."""
    offer_downloads(name, build)

    @callback(Output(f"{name}-pinned", "data"), Input(f"{name}-address", "data"))
    def pin(address: Query | None) -> Any:
        if address is None:
            return no_update
        return {**address, "scenario": services().catalog.pin(one_of(address, "scenario", DEMO))}

    @callback(
        Output(f"{name}-report", "children"),
        Output(f"{name}-sequel", "children"),
        Output(f"{name}-poll", "max_intervals"),
        Output(f"{name}-interim", "data"),
        Input(f"{name}-pinned", "data"),
        Input(f"{name}-poll", "n_intervals"),
        State(f"{name}-interim", "data"),
        prevent_initial_call=True,
    )
    def show(query: Query, polls: int | None, interim_for: Query | None) -> _Shown:
        # One more tick only, so that no poll starts while this request is open.
        tick, has_interim = (polls or 0) + 1, query == interim_for
        asked = {**query, HAS_INTERIM: True} if has_interim else query
        try:
            report = build(asked, download_links(name, query), _PAGE_WAIT)
        except PendingError as pending:
            if has_interim:
                return _Shown(no_update, no_update, tick, no_update)
            text = f"Computing… {pending.share:.0%}" if pending.share else "Preparing the runs…"
            return _Shown(progress(text, pending.share), [], tick)
        except InputError as error:
            return _Shown(notice(str(error), "error"), [])
        except Exception as error:
            current_app.logger.exception("The report %s failed", name)
            return _Shown(notice(f"This could not be computed: {error!r}", "error"), [])
        for component, properties in report.elsewhere.items():
            set_props(component, properties)
        sequel = [*report.sequel, report.foot() if report.tables else None]
        if report.is_interim:
            return _Shown(report.body, sequel, tick, query)
        return _Shown(report.body, sequel, tick if report.is_growing else no_update)


@routes.errorhandler(PendingError)
def _pending(_: PendingError) -> Response:
    return Response("Still computing. Try again in a moment.", 503, mimetype="text/plain")


@routes.errorhandler(InputError)
def _refused(error: InputError) -> Response:
    return Response(str(error), 400, mimetype="text/plain")


@routes.get("/run.zip")
def download_run() -> Response:
    """Sends a run as a scenario whose `recorded` replay is that run."""
    wanted = RunRequest.parse(request.args.to_dict(flat=False))
    scenario = services().runs.get(wanted, _DOWNLOAD_WAIT).as_scenario()
    return send_file(BytesIO(scenario_zip(scenario)), as_attachment=True, download_name="run.zip")


@routes.get("/<name>/<table>.<any(csv, xlsx, html, toml, json):kind>")
def download(name: str, table: str, kind: str) -> Response:
    if name not in _BUILDERS:
        abort(404)
    query = request.args.to_dict(flat=False) | {"tab": EVERY_TAB}
    report = _BUILDERS[name](query, download_links(name, query), _DOWNLOAD_WAIT)
    if (named := f"{table}.{kind}") in report.files:
        return send_file(BytesIO(report.files[named]), as_attachment=True, download_name=named)
    if kind == "html":
        content = standalone_html(report).encode()
    elif kind == "xlsx" and table == "all":
        content = xlsx_bytes({**report.tables, "about": report.about_frame()})
    elif table in report.tables and kind in ("csv", "xlsx"):
        frame = report.tables[table]
        sheets = {table: frame, "about": report.about_frame()}
        content = csv_bytes(frame) if kind == "csv" else xlsx_bytes(sheets)
    else:
        abort(404)
    synthetic = services().catalog.choice(one_of(request.args, "scenario", DEMO)).synthetic
    stem = name if table == name else f"{name}-{table}"
    file = f"{stem}-synthetic.{kind}" if synthetic else f"{stem}.{kind}"
    return send_file(BytesIO(content), as_attachment=True, download_name=file)
