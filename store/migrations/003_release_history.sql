-- What later releases know of one that succeeded: its changes and its edits.
ALTER TABLE releases ADD COLUMN record BYTES;
CREATE INDEX releases_by_name_and_ordinal ON releases (project, name, ordinal);

-- The entity of a change to the product is its release, or empty.
CREATE INDEX recorded_changes ON changes (project, entity, seq, logged) WHERE type = 'winnow.change.recorded';
