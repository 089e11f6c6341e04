-- Which results take each other's place, and which are of one run. Both are 0 for one that says nothing of that.
ALTER TABLE changes ADD COLUMN series BIGINT NOT NULL DEFAULT 0;
ALTER TABLE changes ADD COLUMN run BIGINT NOT NULL DEFAULT 0;
