-- An instance of format 1 would misread this format. Without this column it can claim no job.
ALTER TABLE jobs RENAME COLUMN lease_until TO held_until;
-- How often the answer or draft in hand has been begun.
ALTER TABLE jobs ADD COLUMN attempts BIGINT NOT NULL DEFAULT 0;

ALTER TABLE changes ADD COLUMN overwrite BOOLEAN NOT NULL DEFAULT FALSE;
ALTER TABLE changes ADD COLUMN import_failed BOOLEAN NOT NULL DEFAULT FALSE;
-- Unchanged text is stored once. The change that holds it has a content digest,
-- and each later one has that change's seq in same_as, its size, and no data.
ALTER TABLE changes ADD COLUMN content BYTES;
ALTER TABLE changes ADD COLUMN same_as BIGINT;
ALTER TABLE changes ADD COLUMN size BIGINT;
CREATE INDEX changes_by_content ON changes (content) WHERE content IS NOT NULL;
CREATE INDEX cancellations ON changes (project, entity) WHERE type = 'winnow.release.cancelled';

-- Where in a project's log the changes with an import's name lie.
CREATE TABLE imports (
    project   TEXT   NOT NULL,
    name      TEXT   NOT NULL,
    first_seq BIGINT NOT NULL,
    last_seq  BIGINT NOT NULL,
    PRIMARY KEY (project, name)
);

-- The fold of a project's log up to some change. It only saves time, and may be deleted.
CREATE TABLE checkpoints (
    project TEXT  NOT NULL PRIMARY KEY,
    state   BYTES NOT NULL
);

-- deletion is the seq of the project's last deletion, and gone says that nothing was logged after it.
ALTER TABLE projects ADD COLUMN deletion BIGINT NOT NULL DEFAULT 0;
ALTER TABLE projects ADD COLUMN gone BOOLEAN NOT NULL DEFAULT FALSE;

-- ordinal orders a project's recommendations as they were made.
ALTER TABLE releases ADD COLUMN ordinal BIGINT NOT NULL DEFAULT 0;
UPDATE releases SET ordinal = seq WHERE state = 'answered';
CREATE INDEX releases_by_ordinal ON releases (project, ordinal);
CREATE INDEX releases_by_event ON releases (project, event_id);

-- The last record read, by which a topic that was recreated or truncated is noticed.
-- base is added to the offsets of a partition that had to be read anew.
ALTER TABLE offsets ADD COLUMN topic_id BYTES;
ALTER TABLE offsets ADD COLUMN last_offset BIGINT NOT NULL DEFAULT 0;
ALTER TABLE offsets ADD COLUMN last_sum BYTES;
ALTER TABLE offsets ADD COLUMN base BIGINT NOT NULL DEFAULT 0;

-- A message that the broker refused is set aside, with the cause, until retry_at.
ALTER TABLE outbox ADD COLUMN refusal TEXT NOT NULL DEFAULT '';
ALTER TABLE outbox ADD COLUMN retry_at BIGINT NOT NULL DEFAULT 0;

-- Each project's job runs once, to bring its current suite under this version's reading of the log.
UPDATE jobs SET due = 1;
