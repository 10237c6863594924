"""Adds users' strategies to those that every page and command offers."""

import hashlib
import os
import re
import runpy
import uuid
from pathlib import Path

from twin.base.errors import InputError
from twin.control.custom import Rank, RankingController
from twin.control.strategies import Strategy, StrategyKind, add_kind

_PYTHON_EFFORT = 5  # a ranking function is called about a hundred times for each car


def add_ranking(name: str, rank: Rank) -> None:
    if not re.fullmatch(r"[a-z][a-z0-9-]*", name):
        raise InputError(f"a strategy's name is made of a-z, digits and '-', unlike {name!r}")
    description = (rank.__doc__ or "A custom strategy.").strip().splitlines()[0]
    kind = StrategyKind(
        description,
        lambda buffer, _: RankingController(buffer, rank, Strategy().controller(buffer)),
        effort=_PYTHON_EFFORT,
        version=_version(rank),
    )
    add_kind(name, kind)


def load_plugins(paths: str) -> None:
    """Run Python files, listed as in PATH; they register their strategies."""
    for path in filter(None, paths.split(os.pathsep)):
        try:
            runpy.run_path(path)
        except Exception as error:
            raise InputError(f"the strategy file {path} fails: {error}") from error


def _version(rank: Rank) -> str:
    """A hash of the function's file, so that no cached run outlives an edit."""
    try:
        return hashlib.sha256(Path(rank.__code__.co_filename).read_bytes()).hexdigest()
    except (AttributeError, OSError):
        return uuid.uuid4().hex
