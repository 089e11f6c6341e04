-- How far each model that follows a project has come.
CREATE TABLE upkeep (
    project    TEXT   NOT NULL,
    embedder   TEXT   NOT NULL,
    seq        BIGINT NOT NULL,
    made       BIGINT NOT NULL,
    failure    TEXT   NOT NULL,
    model_key  BYTES,
    lessons    BIGINT NOT NULL,
    generation BIGINT NOT NULL,
    texts      BIGINT NOT NULL,
    words      BIGINT NOT NULL,
    PRIMARY KEY (project, embedder)
);

-- The word vectors that releases were answered with. One with a base has only those that differ from the base's.
CREATE TABLE snapshots (
    project    TEXT   NOT NULL,
    generation BIGINT NOT NULL,
    model_key  BYTES  NOT NULL,
    base       BIGINT NOT NULL,
    data       BYTES  NOT NULL,
    PRIMARY KEY (project, generation)
);
