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

-- Fingerprints of the release that a result names, and of a test's text and title. The program fills them in for what is stored.
ALTER TABLE changes ADD COLUMN release_key BIGINT NOT NULL DEFAULT 0;
ALTER TABLE changes ADD COLUMN text_key BIGINT NOT NULL DEFAULT 0;
ALTER TABLE changes ADD COLUMN title_key BIGINT NOT NULL DEFAULT 0;
CREATE INDEX results_of_releases ON changes (project, release_key) WHERE release_key > 0;
-- Other results are now the recent ones. Those whose data retention has dropped must not be among them.
UPDATE changes SET release_key = -1 WHERE type = 'winnow.result.recorded' AND data IS NULL;

DROP INDEX approvals;
CREATE INDEX decisions ON changes (project, entity)
    WHERE type IN ('winnow.release.approved', 'winnow.release.withdrawn', 'winnow.test.waived');
CREATE INDEX withdrawals ON changes (project) WHERE type = 'winnow.release.withdrawn';
CREATE INDEX dismissals ON changes (project) WHERE type = 'winnow.finding.dismissed';
CREATE INDEX requests ON changes (project, seq) WHERE type = 'winnow.release.requested';

-- line is empty on the main line, and chain is the first candidate of a later one. odds give the risk of any part of the plan.
ALTER TABLE releases ADD COLUMN line TEXT NOT NULL DEFAULT '';
ALTER TABLE releases ADD COLUMN chain TEXT NOT NULL DEFAULT '';
ALTER TABLE releases ADD COLUMN odds BYTES;

-- Results count in other ways now, so the draft of each project that has any is made anew.
UPDATE jobs SET drafted = 0, due = 1 WHERE project IN (SELECT project FROM changes WHERE type = 'winnow.result.recorded');
