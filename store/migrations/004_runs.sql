-- Which results take each other's place, and which are of one run. Both are 0 for one that says nothing of that.
ALTER TABLE changes ADD COLUMN series BIGINT NOT NULL DEFAULT 0;
ALTER TABLE changes ADD COLUMN run BIGINT NOT NULL DEFAULT 0;

CREATE INDEX approvals ON changes (project, entity) WHERE type = 'winnow.release.approved';

-- The account of the last file that was uploaded on a project's page.
CREATE TABLE uploads (
    project TEXT  NOT NULL PRIMARY KEY,
    account BYTES NOT NULL
);
