"""Finished runs on disk. Whatever happens to the folder only costs computing them again."""

import os
from contextlib import suppress
from typing import Any

from flask import Flask
from flask_caching import Cache
from flask_caching.backends import FileSystemCache

from twin.base.compiled import cache_folder

_RESULTS_KEPT = 200


class HealingCache(FileSystemCache):
    def get(self, key: str) -> Any:
        with suppress(Exception):  # a damaged pickle can raise anything
            return super().get(key)
        return None

    def set(self, *arguments: Any, **options: Any) -> bool:
        with suppress(OSError):
            os.makedirs(self._path, exist_ok=True)
            return super().set(*arguments, **options)
        return False


def result_cache(server: Flask) -> Cache:
    config = {
        "CACHE_TYPE": f"{__name__}.{HealingCache.__name__}",
        "CACHE_DIR": str(cache_folder() / "results"),
        "CACHE_THRESHOLD": _RESULTS_KEPT,
        "CACHE_DEFAULT_TIMEOUT": 30 * 24 * 3600,
    }
    try:
        return Cache(server, config=config, with_jinja2_ext=False)
    except OSError:
        nowhere = {"CACHE_TYPE": "NullCache", "CACHE_NO_NULL_WARNING": True}
        return Cache(server, config=nowhere, with_jinja2_ext=False)
