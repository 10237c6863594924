"""The live plant's times by its calendar: only working time counts as a wait or as silence."""

from datetime import date

from twin.base import clock
from twin.base.moment import Moment
from twin.live.plant_clock import LONGEST_PAUSE, Heard
from twin.plant.settings.plant import Plant


def worked_between(settings: Plant, earlier: Moment, later: Moment) -> int:
    """The ticks of working time from one moment to another."""
    if settings.calendar.exists:
        worked = settings.working_time.between(earlier.time, later.time)
        if worked != later.time - earlier.time:
            # Clocks are changed on Sunday nights, so that hour most likely fell into the pause.
            return worked
    return later.since(earlier, settings.timezone)


def is_shutdown_between(settings: Plant, earlier: Moment, later: Moment) -> bool:
    """Whether two moments are more than a long weekend apart, but a working day at most."""
    is_long = later.time - earlier.time > LONGEST_PAUSE
    return is_long and worked_between(settings, earlier, later) <= settings.working_time.per_day


def after_working(settings: Plant, moment: Moment, ticks: int) -> Moment:
    """The moment at which the plant has worked for `ticks` more."""
    if settings.calendar.exists:
        time = settings.working_time.after(moment.time, ticks)
        if time != moment.time + ticks:
            return Moment(time, None if settings.timezone else moment.offset)
    return moment.after(ticks, settings.timezone)


def last_worked(settings: Plant, time: int) -> int:
    """The time itself if the plant works then, and else the last tick in which it did."""
    if not settings.calendar.exists:
        return time
    return settings.working_time.paused(time + 1) - 1


def working_date(settings: Plant, time: int) -> date:
    """The production day by which orders are past due. It turns only once work has resumed."""
    return clock.to_datetime(last_worked(settings, time) - settings.day_start).date()


def quiet_seconds(settings: Plant) -> float:
    """The seconds of work without an event after which what the twin shows is no longer live."""
    return settings.alarms.quiet_takts * settings.takt / clock.SECOND


def silent_seconds(settings: Plant, heard: Heard, now: float) -> float:
    """The seconds of working time from an event until our time `now`."""
    running = heard.running(now, settings.timezone)
    return worked_between(settings, heard.moment, running) / clock.SECOND


def is_quiet(settings: Plant, heard: Heard, now: float) -> bool:
    """Whether the plant should be working at our time `now`, but has been silent for too long."""
    is_silent = silent_seconds(settings, heard, now) > quiet_seconds(settings)
    return is_silent and not is_on_a_break(settings, heard, now)


def is_on_a_break(settings: Plant, heard: Heard, now: float) -> bool:
    """Whether our time `now` is outside working time. A plant that works overtime is on none."""
    if not settings.calendar.exists:
        return False
    is_working = settings.working_time.is_working
    if is_working(heard.running(now, settings.timezone).time):
        return False
    is_recent = now - heard.received <= quiet_seconds(settings)
    return is_working(heard.moment.time) or not is_recent
