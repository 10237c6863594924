-- What version 2 adds. It rewrites no row: those of version 1 have NULL in the new columns.

ALTER TABLE events ADD COLUMN utc_offset INTEGER;   -- of `time`, in milliseconds, if it is known
ALTER TABLE entries ADD COLUMN utc_offset INTEGER;  -- of the time at which the car entered

CREATE INDEX locks_and_blocks ON steps (number) WHERE kind BETWEEN 2 AND 5;

-- What operators did.
CREATE TABLE actions (
    number INTEGER PRIMARY KEY,
    received REAL NOT NULL,
    time INTEGER NOT NULL,
    event INTEGER UNIQUE REFERENCES events,  -- of a lock, unlock, block, unblock or remove
    action TEXT NOT NULL,       -- one of those, acknowledge or note
    subject TEXT,               -- a lane from 1, a car's id, an alarm's number or a shift's start
    operator TEXT,
    reason TEXT                 -- or the text of a note
);

-- Each time that an alarm was raised.
CREATE TABLE alarms (
    number INTEGER PRIMARY KEY,
    key TEXT NOT NULL,
    level TEXT NOT NULL,
    title TEXT NOT NULL,
    detail TEXT NOT NULL,
    news INTEGER NOT NULL,      -- grows when more of the same happens
    time INTEGER NOT NULL,
    step INTEGER NOT NULL,      -- the moment that it is about
    raised REAL NOT NULL,
    cleared REAL,
    acknowledged REAL,
    operator TEXT               -- who acknowledged it
);

-- What --mend took to be lost. Its steps stand first among those of the event that proved it.
CREATE TABLE inferences (
    number INTEGER PRIMARY KEY,
    event INTEGER NOT NULL REFERENCES events,
    kind TEXT NOT NULL,
    car_id TEXT NOT NULL,
    cause TEXT NOT NULL,
    step INTEGER NOT NULL,      -- the event's last step
    next_row INTEGER NOT NULL,  -- the cars and orders before this row are in doubt,
    settled INTEGER REFERENCES events  -- until this snapshot
);
