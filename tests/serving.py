"""A real server process on loopback."""

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import requests

from tests.builders import ROOT
from twin.files.write.store import ScenarioStore


class Server:
    def __init__(self, data, *options, env=None, port=0, command=(sys.executable, "-m", "twin")):
        self.data, self.store = Path(data), ScenarioStore(data)
        self.errors = tempfile.TemporaryFile("w+")  # noqa: SIM115 - closed by `kill`
        self.process = subprocess.Popen(
            [*command, "serve", "--port", str(port), "--data", str(data), *map(str, options)],
            cwd=ROOT if command[0] == sys.executable else tempfile.gettempdir(),
            env={**os.environ, **(env or {})},
            stdout=subprocess.PIPE,
            stderr=self.errors,
            text=True,
        )
        address = re.search(r"http://[^/]+:(\d+)", self.process.stdout.readline())
        if not address:
            self.process.wait()
            self.errors.seek(0)
            raise RuntimeError(f"exit status {self.process.returncode}: {self.errors.read()}")
        self.url, self.port = address[0], int(address[1])

    def page(self, path):
        """What Dash's router answers for a page, by component id."""
        asked = {
            "output": ".._pages_content.children..._pages_store.data..",
            "outputs": [
                {"id": "_pages_content", "property": "children"},
                {"id": "_pages_store", "property": "data"},
            ],
            "inputs": [
                {"id": "_pages_location", "property": name, "value": value}
                for name, value in (("pathname", path), ("search", ""))
            ],
            "changedPropIds": ["_pages_location.pathname"],
        }
        answer = requests.post(f"{self.url}/_dash-update-component", json=asked, timeout=120)
        return answer.json()["response"]

    def kill(self):
        self.process.kill()
        self.process.wait()
        self.process.stdout.close()
        self.errors.close()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill()
