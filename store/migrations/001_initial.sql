-- BYTES and SERIAL_KEY stand for each database's own types. Times are
-- milliseconds since 1970, except event_time, which is in microseconds.

-- The next position to fetch in each partition. Events taken over HTTP with no
-- Kafka are numbered under the empty topic.
CREATE TABLE offsets (
    topic       TEXT   NOT NULL,
    part        BIGINT NOT NULL,
    next        BIGINT NOT NULL,
    quiet_until BIGINT NOT NULL,
    PRIMARY KEY (topic, part)
);

CREATE TABLE projects (
    name      TEXT   NOT NULL PRIMARY KEY,
    head      BIGINT NOT NULL,
    edited    BIGINT NOT NULL,
    edited_at BIGINT NOT NULL
);

-- Apart from projects, so that a job's transaction never holds up ingest.
CREATE TABLE jobs (
    project     TEXT   NOT NULL PRIMARY KEY,
    token       BIGINT NOT NULL,
    lease_until BIGINT NOT NULL,
    applied     BIGINT NOT NULL,
    drafted     BIGINT NOT NULL,
    dirty_since BIGINT NOT NULL,
    due         BIGINT NOT NULL,
    generation  BIGINT NOT NULL,
    pruned_at   BIGINT NOT NULL
);

CREATE TABLE changes (
    project        TEXT    NOT NULL,
    seq            BIGINT  NOT NULL,
    digest         BYTES   NOT NULL UNIQUE,
    type           TEXT    NOT NULL,
    entity         TEXT    NOT NULL,
    version        BIGINT  NOT NULL,
    event_time     BIGINT  NOT NULL,
    topic          TEXT    NOT NULL,
    part           BIGINT  NOT NULL,
    log_offset     BIGINT  NOT NULL,
    logged         BIGINT  NOT NULL,
    import_name    TEXT    NOT NULL,
    import_count   BIGINT  NOT NULL,
    import_replace BOOLEAN NOT NULL,
    quiet          BOOLEAN NOT NULL,
    received       BIGINT  NOT NULL,
    data           BYTES,
    PRIMARY KEY (project, seq)
);

CREATE TABLE entities (
    project TEXT    NOT NULL,
    kind    TEXT    NOT NULL,
    id      TEXT    NOT NULL,
    seq     BIGINT  NOT NULL,
    live    BOOLEAN NOT NULL,
    PRIMARY KEY (project, kind, id)
);

CREATE TABLE terms (
    project TEXT   NOT NULL,
    kind    TEXT   NOT NULL,
    term    TEXT   NOT NULL,
    tests   BIGINT NOT NULL,
    PRIMARY KEY (project, kind, term)
);

CREATE TABLE releases (
    digest     BYTES  NOT NULL PRIMARY KEY,
    project    TEXT   NOT NULL,
    name       TEXT   NOT NULL,
    source     TEXT   NOT NULL,
    event_id   TEXT   NOT NULL,
    state      TEXT   NOT NULL,
    seq        BIGINT NOT NULL,
    received   BIGINT NOT NULL,
    problem    TEXT   NOT NULL,
    generation BIGINT NOT NULL,
    cut        BYTES,
    inputs     BYTES,
    answer     BYTES,
    detail     BYTES
);
CREATE INDEX releases_by_name ON releases (project, name);
CREATE INDEX releases_by_state ON releases (state, project);

CREATE TABLE drafts (
    project    TEXT   NOT NULL PRIMARY KEY,
    seq        BIGINT NOT NULL,
    made       BIGINT NOT NULL,
    generation BIGINT NOT NULL,
    failure    BYTES,
    inputs     BYTES,
    answer     BYTES,
    detail     BYTES
);

CREATE TABLE models (
    project    TEXT   NOT NULL,
    generation BIGINT NOT NULL,
    model_key  BYTES  NOT NULL,
    horizon    BIGINT NOT NULL,
    trained    BIGINT NOT NULL,
    drift      BIGINT NOT NULL,
    members    BYTES,
    state      BYTES,
    PRIMARY KEY (project, generation)
);

CREATE TABLE vectors (
    project   TEXT   NOT NULL,
    model_key BYTES  NOT NULL,
    input     BYTES  NOT NULL,
    made      BIGINT NOT NULL,
    data      BYTES  NOT NULL,
    PRIMARY KEY (project, model_key, input)
);

CREATE TABLE outbox (
    id      SERIAL_KEY,
    dead    BOOLEAN NOT NULL,
    project TEXT    NOT NULL,
    made    BIGINT  NOT NULL,
    value   BYTES   NOT NULL
);

CREATE TABLE relay (
    owner       TEXT   NOT NULL,
    lease_until BIGINT NOT NULL
);
INSERT INTO relay VALUES ('', 0);

CREATE TABLE dead_letters (
    id      SERIAL_KEY,
    project TEXT  NOT NULL,
    body    BYTES NOT NULL
);
