"""The settings of a server's last start, which its journal keeps among its facts."""

import json

from twin.live.journal.reader import JournalReader
from twin.plant.settings.plant import Plant

SETTINGS_FACT = "settings"


def settings_json(settings: Plant) -> str:
    """The settings that were told. Those that were assumed are left out, and so stay assumed."""
    told = settings.model_dump(mode="json", exclude_unset=True, exclude_none=True)
    if settings.changeovers:  # pydantic would write the infinite cost of a forbidden one as null
        told["changeovers"] = settings.changeovers
    return json.dumps(told)


def last_settings(journal: JournalReader) -> Plant | None:
    """The settings of the last start. None if an earlier release has made that start."""
    kept = journal.facts().get(SETTINGS_FACT)
    return None if kept is None else Plant.parse(json.loads(kept), "the journal's settings")
