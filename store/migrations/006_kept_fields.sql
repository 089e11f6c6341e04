-- An instance of format 5 would misread this format. Without this column it can neither log an event nor read one.
ALTER TABLE changes RENAME COLUMN run TO run_key;

-- The fields that a change leaves as they are, and the changes that decide those fields of an entity.
ALTER TABLE changes ADD COLUMN kept_fields BIGINT NOT NULL DEFAULT 0;
ALTER TABLE entities ADD COLUMN beneath BYTES;
CREATE INDEX requirement_upserts ON changes (project, entity) WHERE type = 'winnow.requirement.upserted';

-- vouched says that the service itself set the token's name in a request or an approval. It has in all that
-- came with no Kafka. A voucher stands for such an event on its way through Kafka, where anyone can write a name.
ALTER TABLE changes ADD COLUMN vouched BOOLEAN NOT NULL DEFAULT FALSE;
UPDATE changes SET vouched = TRUE WHERE topic = '' AND type IN ('winnow.release.requested', 'winnow.release.approved');
CREATE TABLE vouchers (
    digest  BYTES NOT NULL PRIMARY KEY,
    project TEXT  NOT NULL
);

-- A result is now never later than when it was logged. Where one was dated a minute or more ahead, the draft is made anew.
UPDATE jobs SET drafted = 0, due = 1 WHERE project IN
    (SELECT project FROM changes WHERE type = 'winnow.result.recorded' AND event_time > (logged + 60000) * 1000);
-- Such results may have pushed out newer ones, whose data retention then dropped. Those must not count as recent again.
UPDATE changes SET event_time = 0 WHERE type = 'winnow.result.recorded' AND data IS NULL AND project IN
    (SELECT project FROM changes WHERE type = 'winnow.result.recorded' AND (event_time > logged * 1000 OR event_time > received * 1000));
