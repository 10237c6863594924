"""Files to and from the data page. They would be slow as base64 in a callback."""

import io
import re
from collections.abc import Callable
from pathlib import PurePosixPath
from typing import Any

from flask import Blueprint, Response, request, send_file
from werkzeug.exceptions import RequestEntityTooLarge

from twin.base.errors import InputError
from twin.base.limits import MAX_UNPACKED_BYTES
from twin.dashboard.pages.data.drafts import open_drafts
from twin.files.draft import Draft
from twin.files.write.export import scenario_workbook, scenario_zip
from twin.files.write.templates import template_workbook, template_zip
from twin.server.access import require_permission
from twin.server.services import services
from twin.tables.files_and_sheets import check_size, is_data_file

routes = Blueprint("data", __name__, url_prefix="/_twin/data")

_FORM_OVERHEAD = 1_000_000


@routes.post("/upload")
def upload() -> dict[str, Any]:
    """Answers the upload's `token` and `name`, or an `error` for the page to show."""
    request.max_content_length = MAX_UNPACKED_BYTES + _FORM_OVERHEAD
    try:
        require_permission()
        if (request.content_length or 0) > request.max_content_length:
            check_size(request.content_length or 0)
        folder = request.form.get("folder", "")
        draft = Draft.of_files(_files(folder), folder)
        return {"token": open_drafts().hold_upload(draft), "name": draft.bundle.name}
    except RequestEntityTooLarge:
        return {"error": "These are too many files, or too large: choose one scenario's."}
    except InputError as error:
        return {"error": str(error)}


def _files(folder: str) -> dict[str, bytes]:
    files = {}
    for sent in request.files.getlist("files"):
        name = PurePosixPath((sent.filename or "").replace("\\", "/")).name or "upload"
        if name in files:
            raise InputError(f"Two files are called {name}: leave one out.")
        if not folder or is_data_file(name):
            files[name] = sent.read()
    if not files:
        raise InputError("There is no table, workbook or plant.toml in what you chose.")
    return files


@routes.get("/scenarios/<key>.<any(zip, xlsx):form>")
def download(key: str, form: str) -> Response:
    try:
        scenario = services().catalog.load(services().catalog.pin(key))
    except InputError as error:
        return Response(str(error), 404, mimetype="text/plain")
    pack = scenario_zip if form == "zip" else scenario_workbook
    return _attachment(lambda: pack(scenario), scenario.label, form)


@routes.get("/templates/<any(simulation, replay):kind>.<any(zip, xlsx):form>")
def template(kind: str, form: str) -> Response:
    pack = template_zip if form == "zip" else template_workbook
    return _attachment(lambda: pack(kind == "replay"), f"{kind} template", form)


def _attachment(pack: Callable[[], bytes], name: str, form: str) -> Response:
    try:
        data = pack()
    except InputError as error:
        return Response(str(error), 422, mimetype="text/plain")
    plain = "-".join(re.findall(r"\w+", name)) or "scenario"
    return send_file(io.BytesIO(data), as_attachment=True, download_name=f"{plain}.{form}")
