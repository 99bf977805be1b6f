-- +goose Up

ALTER TABLE operations
    -- Each attempt raises the fence, and may write to the store only while the fence is still its own.
    ADD fence       bigint NOT NULL DEFAULT 0,
    -- The latest attempt's temporary login and trial database, which the next attempt ends first.
    ADD login       text NOT NULL DEFAULT '',
    ADD trial_id    uuid,
    -- What tells whether a load in one transaction has committed.
    ADD receipt     text NOT NULL DEFAULT '',
    -- Work can be asked to stop until it passes the point from which it cannot be undone.
    ADD stoppable   boolean NOT NULL DEFAULT true,
    ADD stop_reason text NOT NULL DEFAULT '',
    -- Postponed work says why, counts how often in a row that was the reason, and rests until not_before.
    ADD waiting_for text NOT NULL DEFAULT '',
    ADD waits       integer NOT NULL DEFAULT 0,
    ADD not_before  timestamptz,
    ADD notes       text[] NOT NULL DEFAULT '{}';
UPDATE operations SET fence = attempts, stoppable = stage <> 'loaded' WHERE finished_at IS NULL;
-- As part of a key, the fence cannot be raised while a transaction holds the row FOR KEY SHARE.
CREATE UNIQUE INDEX operations_fence ON operations (id, fence);

ALTER TABLE backups
    -- The fingerprint of the source, as JSON. A backup from before this migration has none.
    ADD proof          bytea,
    ADD notes          text[] NOT NULL DEFAULT '{}',
    -- Set for the manual backup that a restore in place makes of what it replaces.
    ADD before_restore boolean NOT NULL DEFAULT false;

ALTER TABLE databases
    -- The latest revision that must also end whatever got in before it, temporary logins included.
    ADD cutoff_revision   bigint NOT NULL DEFAULT 0,
    -- The daily backups that have failed in a row, and when the next is tried.
    ADD failed_dailies    integer NOT NULL DEFAULT 0,
    ADD retry_daily_at    timestamptz,
    -- One dump at a time is uploaded. Its claim lapses unless it is renewed.
    ADD upload_id         uuid,
    ADD upload_expires_at timestamptz;
CREATE INDEX databases_retry_daily ON databases (retry_daily_at) WHERE retry_daily_at IS NOT NULL;
