-- A change here needs its counterpart in ../version1.sql.

ALTER TABLE ticks ADD COLUMN cue REAL /* the chance on display, which is for the next maneuver; NULL for none */;
ALTER TABLE attempts ADD COLUMN render_scale REAL NOT NULL DEFAULT 0 /* the scene's resolution over the window's; 0 if unknown */;
ALTER TABLE results ADD COLUMN revision INTEGER NOT NULL DEFAULT 1 /* of the method */;
ALTER TABLE sessions ADD COLUMN identity TEXT NOT NULL DEFAULT '' /* the same in every study that holds the session, under any ID */;
ALTER TABLE participants ADD COLUMN history TEXT NOT NULL DEFAULT '' /* hashes of earlier values, by which merge tells newer from older */;
CREATE UNIQUE INDEX sessions_by_identity ON sessions (identity) WHERE identity != '';

-- What is known about a participant, such as their age.
CREATE TABLE attributes (
    participant TEXT NOT NULL REFERENCES participants ON UPDATE CASCADE ON DELETE CASCADE,
    name        TEXT NOT NULL, -- in lower case
    value       TEXT NOT NULL,
    PRIMARY KEY (participant, name)
) WITHOUT ROWID;

-- Reasons to distrust an attempt, found as it was imported or as it ended.
CREATE TABLE flags (
    id         INTEGER PRIMARY KEY,
    attempt_id INTEGER NOT NULL REFERENCES attempts ON DELETE CASCADE,
    name       TEXT NOT NULL,
    count      INTEGER NOT NULL, -- 0 where nothing is counted
    detail     TEXT NOT NULL
);
CREATE INDEX flags_by_attempt ON flags (attempt_id);

-- A hash of each removed session's identity, so that no merge brings it back.
CREATE TABLE removed (hash TEXT PRIMARY KEY NOT NULL) WITHOUT ROWID;

DROP VIEW phases;
DROP VIEW driving;
DROP VIEW answers;
DROP VIEW fits;

-- One row for each participant. attributes is a JSON object of texts, here and in the other views.
CREATE VIEW people AS
SELECT participant, s.source = 'simulated' AS simulated, p.excluded_because IS NOT NULL AS excluded,
       (SELECT json_group_object(name, value) FROM attributes WHERE attributes.participant = p.participant) AS attributes
FROM sessions s JOIN participants p USING (participant);

-- Each attempt with its participant. used marks the last complete attempt at a phase.
-- The blocks into which import splits a road's phase count as that phase.
CREATE VIEW phases AS
SELECT s.participant, p.simulated, p.excluded,
       a.status = 'complete' AND NOT EXISTS (
           SELECT 1 FROM attempts later
           WHERE (later.session_id, later.condition) = (a.session_id, a.condition)
             AND (later.phase = a.phase OR instr(a.phase, later.phase || ' block ') = 1 AND json_extract(a.task, '$.unscripted'))
             AND later.attempt > a.attempt AND later.status = 'complete') AS used,
       a.*, p.attributes, (SELECT group_concat(DISTINCT name) FROM flags WHERE attempt_id = a.id) AS flags
FROM attempts a JOIN sessions s ON s.id = a.session_id JOIN people p USING (participant);

-- The ticks of the attempts in use, ready for R or Python.
CREATE VIEW driving AS
SELECT a.participant, a.condition, a.phase, a.role, a.simulated, a.excluded, t.tick / 60.0 AS time,
       json_extract(a.task, '$.maneuvers[' || t.maneuver || '].name') AS maneuver_name,
       t.leader_x - t.follower_x AS x_rel, t.*, a.attributes
FROM phases a JOIN ticks t ON t.attempt_id = a.id
WHERE a.used;

CREATE VIEW answers AS
SELECT a.participant, a.condition, a.phase, a.attempt, e.question, e.question_text, e.value, e.detail AS answer, a.attributes
FROM events e JOIN phases a ON a.id = e.attempt_id
WHERE e.kind = 'answer';

-- The latest fit of each model.
CREATE VIEW fits AS
SELECT id, participant, condition, model, version, created_at, settings, result, revision, attributes
FROM results LEFT JOIN people USING (participant)
WHERE id IN (SELECT max(id) FROM results WHERE kind = 'fit' GROUP BY participant, condition, model);
