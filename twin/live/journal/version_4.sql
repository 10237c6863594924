-- What version 4 adds. It rewrites no row.

-- The order book: the orders whose cars have not entered yet. The events that filled it have the
-- `source` orders. They come from the plant's planning, and say nothing of its clock.
CREATE TABLE book (
    number INTEGER PRIMARY KEY, -- a car with several orders takes the lowest
    order_id TEXT NOT NULL UNIQUE,
    car_id TEXT,
    event INTEGER NOT NULL REFERENCES events,  -- the last that has put or changed it
    details TEXT NOT NULL       -- JSON, as in the event
);
CREATE INDEX book_by_car ON book (car_id);

-- The cars that are announced to the Body Buffer, and have not entered yet.
CREATE TABLE announcements (
    number INTEGER PRIMARY KEY, -- the order of the queue
    order_id TEXT NOT NULL,
    sequence INTEGER NOT NULL,
    due INTEGER NOT NULL,       -- days since 1970
    body TEXT NOT NULL,
    color TEXT NOT NULL,
    features TEXT NOT NULL,     -- separated by |
    car_id TEXT NOT NULL,
    passed INTEGER NOT NULL     -- 1 once a car behind it has entered: it is then out of the queue
);
