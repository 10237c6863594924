"""Which requests wait for which. Each queue has threads of its own."""

from typing import NamedTuple

from twin.live.api.endpoints import EDITS, EVENTS, OUTLOOK
from twin.live.protocol.messages import PREFIX

ADVISE = "/mqtt/advise"


class Queue(NamedTuple):
    name: str
    threads: int
    waiting: int
    """With so many in line, the next is answered with 503 at once."""

    @property
    def for_the_signed_in(self) -> "Queue":
        """The same queue for people who have signed in, so that they wait behind no visitor."""
        return self._replace(name=f"{self.name}, signed in", threads=self.threads // 2)


QUESTIONS = Queue("questions", 4, 80)
PLANT_EVENTS = Queue("events", 2, 80)
PLANT_EDITS = Queue("edits", 2, 20)  # one may wait for the compiler
OUTLOOKS = Queue("outlooks", 1, 20)  # other systems ask for these, and each is many decisions
MONITORING = Queue("monitoring", 2, 30)
OPERATORS = Queue("operators", 6, 100)
DOWNLOADS = Queue("downloads", 4, 100)
PAGES = Queue("pages", 20, 200)

PAGE_QUEUES = (OPERATORS, DOWNLOADS, PAGES)
PLANT_QUEUES = (QUESTIONS, PLANT_EVENTS, PLANT_EDITS, OUTLOOKS, MONITORING)


def page_queues(has_token: bool) -> tuple[Queue, ...]:
    return PAGE_QUEUES + tuple(queue.for_the_signed_in for queue in PAGE_QUEUES if has_token)


def queue_of(path: str) -> Queue:
    if path.startswith(f"{PREFIX}/{EVENTS}"):
        return PLANT_EVENTS
    if path == f"{PREFIX}/{EDITS}":
        return PLANT_EDITS
    if path == f"{PREFIX}/{OUTLOOK}":
        return OUTLOOKS
    if path in ("/health", "/ready", "/metrics", ADVISE, f"{PREFIX}/openapi.json"):
        return MONITORING
    if f"{path}/".startswith("/api/"):
        return QUESTIONS
    if path.startswith("/_twin/live/"):
        return OPERATORS
    return DOWNLOADS if path.endswith((".zip", ".xlsx", ".csv", ".html")) else PAGES
