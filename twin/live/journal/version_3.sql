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

-- What an event is about: sequence, paint, line (no one place), or NULL for the Body Buffer.
-- `lane_counts` is of that buffer.
ALTER TABLE events ADD COLUMN buffer TEXT;
CREATE INDEX events_by_buffer ON events (buffer);
ALTER TABLE actions ADD COLUMN buffer TEXT;

-- Only in `sequence_entries`: the car's place among the exits from the Body Buffer, from 1.
-- It ends in .5 for a car that was not seen to leave there.
ALTER TABLE entries ADD COLUMN rank REAL;

-- The Sequence Buffer has the same tables as the Body Buffer, with rows and steps of its own.
-- The `step` of an alarm or an incident whose key begins with "sequence:" is one of these.
CREATE TABLE sequence_entries (
    row INTEGER PRIMARY KEY, order_id TEXT NOT NULL, sequence INTEGER NOT NULL,
    due INTEGER NOT NULL, body TEXT NOT NULL, color TEXT NOT NULL, features TEXT NOT NULL,
    car_id TEXT NOT NULL, utc_offset INTEGER, first_row INTEGER, first_time INTEGER,
    removed_color TEXT, rank REAL
);
CREATE INDEX sequence_entries_by_order ON sequence_entries (order_id);
CREATE INDEX sequence_returns ON sequence_entries (row) WHERE first_row IS NOT NULL;
CREATE TABLE sequence_steps (
    number INTEGER PRIMARY KEY, event INTEGER NOT NULL REFERENCES events, time INTEGER NOT NULL,
    kind INTEGER NOT NULL, car_row INTEGER NOT NULL, lane INTEGER NOT NULL,
    order_row INTEGER NOT NULL, depth INTEGER, entered_at INTEGER, broken TEXT NOT NULL,
    weight INTEGER NOT NULL, agreed INTEGER, advised_lane INTEGER, advised_car_id TEXT,
    advised_order_id TEXT
);
CREATE INDEX sequence_locks_and_blocks ON sequence_steps (number) WHERE kind BETWEEN 2 AND 5;
CREATE TABLE sequence_changes (
    number INTEGER PRIMARY KEY, event INTEGER NOT NULL REFERENCES events,
    row INTEGER NOT NULL REFERENCES sequence_entries, order_id TEXT NOT NULL,
    sequence INTEGER NOT NULL, due INTEGER NOT NULL, body TEXT NOT NULL, color TEXT NOT NULL,
    features TEXT NOT NULL, car_id TEXT NOT NULL
);
CREATE INDEX sequence_changes_by_row ON sequence_changes (row);
CREATE TABLE sequence_inferences (
    number INTEGER PRIMARY KEY, event INTEGER NOT NULL REFERENCES events, kind TEXT NOT NULL,
    car_id TEXT NOT NULL, cause TEXT NOT NULL, step INTEGER NOT NULL, next_row INTEGER NOT NULL,
    settled INTEGER REFERENCES events
);
CREATE TABLE sequence_contradictions (
    number INTEGER PRIMARY KEY, cause TEXT NOT NULL, step INTEGER NOT NULL,
    next_row INTEGER NOT NULL, settled INTEGER REFERENCES events
);
CREATE TABLE sequence_checkpoint (layout TEXT NOT NULL, step INTEGER NOT NULL, content BLOB NOT NULL);
CREATE VIEW sequence_listening AS
SELECT
    events.id AS id,
    strftime('%Y-%m-%dT%H:%M:%S', steps.time / 1000, 'unixepoch') AS time,
    CASE kind WHEN 0 THEN 'enter' ELSE 'leave' END AS event,
    car.car_id AS car_id, lane + 1 AS lane, its_order.order_id AS order_id,
    agreed, advised_car_id, advised_lane + 1 AS advised_lane, advised_order_id
FROM sequence_steps AS steps
JOIN events ON events.number = steps.event
JOIN sequence_entries AS car ON car.row = car_row
JOIN sequence_entries AS its_order ON its_order.row = order_row
WHERE agreed IS NOT NULL;

-- What happened between the buffers.
CREATE TABLE paint_steps (
    number INTEGER PRIMARY KEY,
    event INTEGER NOT NULL REFERENCES events,
    time INTEGER NOT NULL,
    kind TEXT NOT NULL,         -- paint, remove, arrive, or watch: earlier cars are not waited for
    exit INTEGER,               -- the car's place among the exits from the Body Buffer, from 1
    car_id TEXT NOT NULL,
    lane INTEGER,               -- of a pass
    order_id TEXT,              -- of a car without `exit`, NULL until it enters the Sequence Buffer
    color TEXT
);
CREATE INDEX paint_steps_by_exit ON paint_steps (exit);
CREATE INDEX unknown_passes ON paint_steps (car_id) WHERE color IS NULL;

-- As `changes`, of orders between the buffers. `row` is the exit.
CREATE TABLE paint_changes (
    number INTEGER PRIMARY KEY, event INTEGER NOT NULL REFERENCES events, row INTEGER NOT NULL,
    order_id TEXT NOT NULL, sequence INTEGER NOT NULL, due INTEGER NOT NULL, body TEXT NOT NULL,
    color TEXT NOT NULL, features TEXT NOT NULL, car_id TEXT NOT NULL
);

-- Each version of the rules, the operators' holds and the control.
CREATE TABLE revisions (
    number INTEGER PRIMARY KEY,
    event INTEGER NOT NULL,     -- it holds after so many events; a start has no event of its own
    time INTEGER NOT NULL,
    source TEXT NOT NULL,       -- as in `events`, or start
    operator TEXT,
    reason TEXT,
    summary TEXT NOT NULL,      -- what changed
    rulebook TEXT NOT NULL,     -- JSON
    given TEXT                  -- JSON, of a start: what its files and flags said
);
