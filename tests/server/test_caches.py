import shutil

import numba
import pytest
from flask import Flask

from twin.base.machine_code import MachineCode
from twin.server.result_cache import result_cache


def double(number):
    return 2 * number


def compiles(folder):
    """Whether a new process would have to compile."""
    function = numba.njit(double)
    function._cache = MachineCode(double, folder)
    assert function(21) == 42
    return bool(function.stats.cache_misses)


DAMAGES = {
    "empty": lambda content: b"",
    "cut short": lambda content: content[: len(content) // 2],
    "with a hole": lambda content: content[:500] + bytes(500) + content[1000:],
}


@pytest.mark.parametrize("damage", DAMAGES)
def test_damaged_machine_code_is_compiled_again_once(tmp_path, damage):
    assert compiles(tmp_path)
    (file,) = tmp_path.iterdir()
    file.write_bytes(DAMAGES[damage](file.read_bytes()))
    assert [compiles(tmp_path), compiles(tmp_path)] == [True, False]


def test_a_cache_that_takes_no_file_stops_nothing(tmp_path, monkeypatch, caplog):
    (tmp_path / "cache").write_text("in the way")
    assert compiles(tmp_path / "cache")
    assert "cannot keep machine code" in caplog.text
    monkeypatch.setenv("BUFFER_TWIN_CACHE", str(tmp_path / "cache"))
    results = result_cache(Flask(__name__))
    results.set("run", [1])
    assert results.get("run") is None


def test_results_are_kept_again_after_their_folder_was_damaged_or_deleted(tmp_path, monkeypatch):
    monkeypatch.setenv("BUFFER_TWIN_CACHE", str(tmp_path / "cache"))
    results = result_cache(Flask(__name__))
    results.set("run", list(range(1000)))
    for file in (tmp_path / "cache" / "results").iterdir():
        file.write_bytes(file.read_bytes()[:-3])
    assert results.get("run") is None
    shutil.rmtree(tmp_path / "cache")
    results.set("run", [2])
    assert results.get("run") == [2]
