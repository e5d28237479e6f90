-- Units are SI. Dates are ISO 8601 in UTC. AUTOINCREMENT keeps the id of a removed row from being used again.

CREATE TABLE participants (
    participant      TEXT PRIMARY KEY NOT NULL,
    folded           TEXT NOT NULL UNIQUE, -- the ID without letter case, so that P1 cannot join p1
    excluded_because TEXT                  -- NULL while the participant is in the analyses
);

CREATE TABLE notes (
    id          INTEGER PRIMARY KEY,
    participant TEXT NOT NULL REFERENCES participants ON UPDATE CASCADE ON DELETE CASCADE,
    written_at  TEXT NOT NULL,
    text        TEXT NOT NULL
);
CREATE INDEX notes_by_participant ON notes (participant);

CREATE TABLE sessions (
    id          INTEGER PRIMARY KEY AUTOINCREMENT,
    participant TEXT NOT NULL UNIQUE REFERENCES participants ON UPDATE CASCADE ON DELETE CASCADE,
    source      TEXT NOT NULL CHECK (source IN ('wheel', 'keyboard', 'simulated', 'import')),
    driver      TEXT NOT NULL,
    protocol    TEXT NOT NULL,    -- TOML, every key resolved
    seed        TEXT NOT NULL,    -- a 64-bit number, which R and spreadsheets would round
    conditions  TEXT NOT NULL,    -- JSON list, in the order driven
    order_row   INTEGER NOT NULL, -- of the Latin square, from 0
    version     TEXT NOT NULL,
    started_at  TEXT NOT NULL,
    finished    INTEGER NOT NULL
);

-- One go at one phase.
CREATE TABLE attempts (
    id                 INTEGER PRIMARY KEY AUTOINCREMENT,
    session_id         INTEGER NOT NULL REFERENCES sessions ON DELETE CASCADE,
    condition          TEXT NOT NULL, -- '' for none
    phase              TEXT NOT NULL,
    attempt            INTEGER NOT NULL, -- from 1
    role               TEXT NOT NULL CHECK (role IN ('familiarize', 'train', 'test', 'lap')),
    status             TEXT NOT NULL CHECK (status IN ('running', 'complete', 'interrupted')),
    ticks              INTEGER NOT NULL,
    task               TEXT NOT NULL, -- JSON
    script             TEXT NOT NULL,
    script_seed        TEXT NOT NULL,
    script_seen_before INTEGER NOT NULL,
    source             TEXT NOT NULL CHECK (source IN ('wheel', 'keyboard', 'simulated', 'import')),
    device             TEXT NOT NULL,
    calibration        TEXT NOT NULL, -- JSON, or ''
    version            TEXT NOT NULL,
    started_at         TEXT NOT NULL,
    refresh_period_s   REAL NOT NULL, -- 0 without a window, or if the display reports none
    frames             INTEGER NOT NULL, -- 0, like the next two, without a window or after a crash
    dropped_frames     INTEGER NOT NULL,
    poor_timing        INTEGER NOT NULL,
    import_digest      TEXT, -- NULL when driven into this file
    UNIQUE (session_id, condition, phase, attempt)
);
CREATE INDEX attempts_running ON attempts (session_id) WHERE status = 'running';
CREATE INDEX attempts_by_digest ON attempts (import_digest);

-- The ghosts that were on screen during an attempt.
CREATE TABLE ghosts (
    id          INTEGER PRIMARY KEY,
    attempt_id  INTEGER NOT NULL REFERENCES attempts ON DELETE CASCADE,
    participant TEXT REFERENCES participants ON UPDATE CASCADE ON DELETE SET NULL, -- NULL for a model file or someone removed
    condition   TEXT NOT NULL,
    model       TEXT NOT NULL,
    mode        TEXT NOT NULL
);
CREATE INDEX ghosts_by_attempt ON ghosts (attempt_id);

-- The state at the start of a tick of 1/60 s, and the controls applied during it.
CREATE TABLE ticks (
    attempt_id       INTEGER NOT NULL REFERENCES attempts ON DELETE CASCADE,
    tick             INTEGER NOT NULL,
    maneuver         INTEGER NOT NULL, -- from 0, into the maneuvers of attempts.task
    follower_x       REAL NOT NULL,
    follower_y       REAL NOT NULL,
    follower_heading REAL NOT NULL,
    follower_speed   REAL NOT NULL,
    follower_steer   REAL NOT NULL,
    leader_x         REAL NOT NULL,
    leader_speed     REAL NOT NULL,
    leader_y         REAL NOT NULL,
    leader_vy        REAL NOT NULL,
    leader_ay        REAL NOT NULL,
    wheel            REAL NOT NULL,
    throttle         REAL NOT NULL,
    brake            REAL NOT NULL,
    clock_s          REAL, -- NULL when the tick was derived from imported positions
    input_age_s      REAL, -- NULL without a wheel
    raw_wheel        INTEGER, -- NULL without a wheel
    raw_throttle     INTEGER,
    raw_brake        INTEGER,
    PRIMARY KEY (attempt_id, tick)
) WITHOUT ROWID;

CREATE TABLE frames (
    attempt_id  INTEGER NOT NULL REFERENCES attempts ON DELETE CASCADE,
    frame       INTEGER NOT NULL,
    tick        INTEGER NOT NULL,
    interval_s  REAL NOT NULL,
    input_age_s REAL, -- NULL without a wheel
    PRIMARY KEY (attempt_id, frame)
) WITHOUT ROWID;

CREATE TABLE events (
    id            INTEGER PRIMARY KEY,
    session_id    INTEGER NOT NULL REFERENCES sessions ON DELETE CASCADE,
    attempt_id    INTEGER REFERENCES attempts ON DELETE CASCADE, -- NULL between phases
    kind          TEXT NOT NULL,
    tick          INTEGER NOT NULL,
    clock_s       REAL NOT NULL,
    detail        TEXT NOT NULL,
    question      TEXT, -- NULL, like the next two, except for an answer
    question_text TEXT,
    value         REAL
);
CREATE INDEX events_by_session ON events (session_id);
CREATE INDEX events_by_attempt ON events (attempt_id, kind);

-- Fits and other analyses. Rows are only ever added.
CREATE TABLE results (
    id          INTEGER PRIMARY KEY AUTOINCREMENT,
    participant TEXT REFERENCES participants ON UPDATE CASCADE ON DELETE CASCADE, -- NULL for the whole study
    condition   TEXT NOT NULL,
    kind        TEXT NOT NULL,
    model       TEXT NOT NULL,
    version     TEXT NOT NULL,
    created_at  TEXT NOT NULL,
    settings    TEXT NOT NULL, -- JSON
    result      TEXT NOT NULL  -- JSON
);
CREATE INDEX results_by_subject ON results (participant, condition, kind, model);

CREATE TABLE result_sources (
    result_id  INTEGER NOT NULL REFERENCES results ON DELETE CASCADE,
    position   INTEGER NOT NULL,
    attempt_id INTEGER NOT NULL REFERENCES attempts ON DELETE CASCADE,
    PRIMARY KEY (result_id, position)
) WITHOUT ROWID;
CREATE INDEX result_sources_by_attempt ON result_sources (attempt_id);

-- Each attempt with its participant. used marks the last complete attempt at a phase.
CREATE VIEW phases AS
SELECT s.participant, s.source = 'simulated' AS simulated, p.excluded_because IS NOT NULL AS excluded,
       a.status = 'complete' AND NOT EXISTS (
           SELECT 1 FROM attempts later
           WHERE (later.session_id, later.condition, later.phase) = (a.session_id, a.condition, a.phase)
             AND later.attempt > a.attempt AND later.status = 'complete') AS used,
       a.*
FROM attempts a JOIN sessions s ON s.id = a.session_id JOIN participants p USING (participant);

-- The ticks of the attempts in use, ready for R or Python.
CREATE VIEW driving AS
SELECT a.participant, a.condition, a.phase, a.role, a.simulated, a.excluded, t.tick / 60.0 AS time,
       json_extract(a.task, '$.maneuvers[' || t.maneuver || '].name') AS maneuver_name,
       t.leader_x - t.follower_x AS x_rel, t.*
FROM phases a JOIN ticks t ON t.attempt_id = a.id
WHERE a.used;

CREATE VIEW answers AS
SELECT a.participant, a.condition, a.phase, a.attempt, e.question, e.question_text, e.value, e.detail AS answer
FROM events e JOIN phases a ON a.id = e.attempt_id
WHERE e.kind = 'answer';

-- The latest fit of each model.
CREATE VIEW fits AS
SELECT id, participant, condition, model, version, created_at, settings, result
FROM results
WHERE id IN (SELECT max(id) FROM results WHERE kind = 'fit' GROUP BY participant, condition, model);
