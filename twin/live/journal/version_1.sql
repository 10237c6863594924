-- The journal, version 1. Each later version's file adds to the one before.
-- Lanes count from 0 here, and -1 stands for none.

-- The events as they were sent.
CREATE TABLE events (
    number INTEGER PRIMARY KEY,
    id TEXT NOT NULL UNIQUE,
    received REAL NOT NULL,     -- seconds since 1970, UTC
    time INTEGER NOT NULL,      -- the plant's wall clock, in milliseconds since 1970
    source TEXT NOT NULL,       -- plant, synthetic or operator
    content TEXT NOT NULL,      -- JSON
    warnings TEXT NOT NULL,     -- JSON
    lane_counts TEXT NOT NULL   -- JSON: the cars in each lane afterwards
);
CREATE INDEX synthetic_events ON events (number) WHERE source = 'synthetic';

-- Each car that entered, with the order that it brought.
CREATE TABLE entries (
    row INTEGER PRIMARY KEY,
    order_id TEXT NOT NULL,
    sequence INTEGER NOT NULL,
    due INTEGER NOT NULL,       -- days since 1970
    body TEXT NOT NULL,
    color TEXT NOT NULL,
    features TEXT NOT NULL,     -- separated by |
    car_id TEXT NOT NULL
);
CREATE INDEX entries_by_order ON entries (order_id);

-- What the events did, and what the controller would have done.
CREATE TABLE steps (
    number INTEGER PRIMARY KEY,
    event INTEGER NOT NULL REFERENCES events,
    time INTEGER NOT NULL,
    kind INTEGER NOT NULL,      -- from 0: enter leave lock unlock block unblock remove move swap
    car_row INTEGER NOT NULL,
    lane INTEGER NOT NULL,
    order_row INTEGER NOT NULL,
    depth INTEGER,              -- of an entry: the cars in its lane afterwards
    entered_at INTEGER,         -- of an exit: when its car came
    broken TEXT NOT NULL,       -- names of constraints, separated by |
    weight INTEGER NOT NULL,
    agreed INTEGER,
    advised_lane INTEGER,
    advised_car_id TEXT,
    advised_order_id TEXT
);

-- Questions with their answers, and refused events with the cause.
CREATE TABLE exchanges (
    number INTEGER PRIMARY KEY,
    received REAL NOT NULL,
    after_event INTEGER NOT NULL,
    route TEXT NOT NULL,
    request TEXT NOT NULL,
    status INTEGER NOT NULL,
    answer TEXT NOT NULL
);

-- At most one row. It only saves time: without it, a start replays all steps.
CREATE TABLE checkpoint (
    layout TEXT NOT NULL,
    step INTEGER NOT NULL,
    content BLOB NOT NULL
);

-- For people: lanes count from 1 here.
CREATE VIEW listening AS
SELECT
    events.id AS id,
    strftime('%Y-%m-%dT%H:%M:%S', steps.time / 1000, 'unixepoch') AS time,
    CASE kind WHEN 0 THEN 'enter' ELSE 'leave' END AS event,
    car.car_id AS car_id,
    lane + 1 AS lane,
    its_order.order_id AS order_id,
    agreed,
    advised_car_id,
    advised_lane + 1 AS advised_lane,
    advised_order_id
FROM steps
JOIN events ON events.number = steps.event
JOIN entries AS car ON car.row = car_row
JOIN entries AS its_order ON its_order.row = order_row
WHERE agreed IS NOT NULL;
