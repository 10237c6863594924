"""The product as it is installed: outside the checkout, in a folder that it cannot write to."""

import json
import re
import subprocess
import sys
import sysconfig
import venv
import zipfile
from pathlib import Path

import pytest
import requests

from tests.builders import ROOT
from tests.serving import Server

PAGES = ("/", "/compare", "/trends", "/study", "/data", "/live", "/learn")
OFFLINE = ("--quiet", "--no-deps", "--no-index", "--no-build-isolation")


def pip(*arguments):
    subprocess.run([sys.executable, "-m", "pip", *arguments], check=True, capture_output=True)


def files_of(wheel):
    return {name for name in zipfile.ZipFile(wheel).namelist() if ".dist-info/" not in name}


def contents(folder):
    return {path: path.stat().st_mtime_ns for path in folder.rglob("*")}


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    pip("wheel", *OFFLINE, "--wheel-dir", folder, ROOT)
    return next(folder.glob("*.whl"))


@pytest.fixture(scope="module")
def installed(wheel, tmp_path_factory):
    """An environment that borrows the libraries of this one."""
    home = tmp_path_factory.mktemp("installed")
    venv.create(home, symlinks=True)
    packages = Path(sysconfig.get_path("purelib", vars={"base": home}))
    (packages / "libraries.pth").write_text(sysconfig.get_path("purelib"))
    pip("--python", home / "bin" / "python", "install", *OFFLINE, wheel)
    subprocess.run(["chmod", "-R", "a-w", packages], check=True)
    before = contents(packages)
    yield home / "bin" / "buffer-twin"
    # Root can write anywhere, so look for the traces too.
    after = contents(packages)
    subprocess.run(["chmod", "-R", "u+w", packages], check=True)
    assert after == before


def test_only_twin_is_installed_at_the_top_level(wheel):
    assert {name.split("/")[0] for name in files_of(wheel)} == {"twin"}


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="this is no git checkout")
def test_a_git_url_builds_with_the_pages_and_assets(tmp_path):
    pip("wheel", *OFFLINE, "--wheel-dir", tmp_path, f"git+{ROOT.as_uri()}")
    needed = {"twin/py.typed", "twin/_web/pages/player.py", "twin/_web/assets/player/picture.js"}
    assert needed <= files_of(next(tmp_path.glob("*.whl")))


def test_the_installed_command_runs_the_demo(installed, tmp_path):
    subprocess.run([installed, "run", "demo", "--out", "out"], cwd=tmp_path, check=True)
    assert json.loads((tmp_path / "out" / "kpis.json").read_text())["leaving"]["cars"] == 13_000


def test_the_installed_server_has_every_page_and_asset(installed, tmp_path):
    with Server(tmp_path, command=[installed]) as server:
        index = requests.get(server.url, timeout=60).text
        assert "/assets/player.mjs" in index
        assert not re.search(r'(src|href)="(https?:)?//', index)
        for asset in (path for path in (ROOT / "assets").rglob("*") if path.is_file()):
            served = requests.get(f"{server.url}/{asset.relative_to(ROOT)}", timeout=60)
            assert served.content == asset.read_bytes()
        for page in PAGES:
            title = server.page(page)["_pages_store"]["data"]["title"]
            assert title == f"{page[1:].capitalize()} · Buffer Twin".removeprefix(" · ")


def test_python_app_py_serves_too(tmp_path):
    command = ["sh", "-c", 'shift; exec "$0" "$APP" "$@"', sys.executable]  # without "serve"
    with Server(tmp_path, command=command, env={"APP": str(ROOT / "app.py")}) as server:
        assert requests.get(f"{server.url}/health", timeout=60).status_code == 200
        assert "twin-player" in json.dumps(server.page("/"))
