-- Makes a version-1 study that must not be written look like version 2, to one connection.
-- A temporary view hides the table of the same name.
PRAGMA temp_store = MEMORY;
CREATE TEMP VIEW ticks AS SELECT *, NULL AS cue FROM main.ticks;
CREATE TEMP VIEW phases AS SELECT *, 0.0 AS render_scale FROM main.phases;
CREATE TEMP VIEW results AS SELECT *, 1 AS revision FROM main.results;
CREATE TEMP VIEW sessions AS SELECT *, '' AS identity FROM main.sessions;
CREATE TEMP VIEW participants AS SELECT *, '' AS history FROM main.participants;
CREATE TEMP TABLE attributes (participant, name, value);
CREATE TEMP TABLE flags (id, attempt_id, name, count, detail);
CREATE TEMP TABLE removed (hash);
