-- What version 3 adds. It rewrites no row: earlier ones have NULL in the new columns.

-- What the journal knows of itself. One that an earlier release began has no identity.
CREATE TABLE facts (key TEXT PRIMARY KEY, value TEXT NOT NULL);
INSERT INTO facts SELECT 'identity', lower(hex(randomblob(4)))
FROM pragma_user_version WHERE user_version = 0;

-- Of a car that came back: the row and the time of its first entry. `utc_offset` is then that one's.
ALTER TABLE entries ADD COLUMN first_row INTEGER;
ALTER TABLE entries ADD COLUMN first_time INTEGER;
ALTER TABLE entries ADD COLUMN removed_color TEXT;  -- of the order that it was removed with
CREATE INDEX returns ON entries (row) WHERE first_row IS NOT NULL;

-- The new details of orders that were changed inside the buffer. The last ones stand for the entry's.
CREATE TABLE changes (
    number INTEGER PRIMARY KEY,
    event INTEGER NOT NULL REFERENCES events,
    row INTEGER NOT NULL REFERENCES entries,
    order_id TEXT NOT NULL,
    sequence INTEGER NOT NULL,
    due INTEGER NOT NULL,
    body TEXT NOT NULL,
    color TEXT NOT NULL,
    features TEXT NOT NULL,
    car_id TEXT NOT NULL
);
CREATE INDEX changes_by_row ON changes (row);

-- Refused events that began or prolonged a doubt, as in `inferences`.
CREATE TABLE contradictions (
    number INTEGER PRIMARY KEY,
    cause TEXT NOT NULL,
    step INTEGER NOT NULL,
    next_row INTEGER NOT NULL,
    settled INTEGER REFERENCES events
);

-- What an event did that an operator must hear of.
CREATE TABLE incidents (
    event INTEGER NOT NULL REFERENCES events,
    step INTEGER NOT NULL,
    key TEXT NOT NULL,          -- of its alarm
    detail TEXT NOT NULL
);

-- Of a release that left other blocks or locks standing: the step that set the one it lifted.
-- Its event has no step.
ALTER TABLE actions ADD COLUMN lifts INTEGER;
CREATE INDEX partial_releases ON actions (lifts) WHERE lifts IS NOT NULL;

ALTER TABLE alarms ADD COLUMN utc_offset INTEGER;  -- of `time`
ALTER TABLE alarms ADD COLUMN lasted INTEGER;      -- milliseconds on the plant's clock
ALTER TABLE alarms ADD COLUMN seen_after INTEGER;  -- likewise, until it was acknowledged

-- For more than 64 lanes, which is a store, `events.lane_counts` is a JSON string: one bit a
-- place, in hexadecimal.
