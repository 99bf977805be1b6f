-- +goose Up

ALTER TABLE databases
    -- A scratch database takes no slot, and is erased at this time.
    ADD expires_at    timestamptz,
    -- A hidden database is a trial restore, which its owner neither sees nor pays for.
    ADD hidden        boolean NOT NULL DEFAULT false,
    -- While it is loaded, a database has a password that only Cubby knows, derived from this.
    ADD hold          uuid,
    -- A deleted database is locked, and not dropped, until its last backup is safe.
    ADD awaits_backup boolean NOT NULL DEFAULT false,
    ADD backed_up_at  timestamptz NOT NULL DEFAULT now();
CREATE INDEX databases_expiry ON databases (expires_at) WHERE expires_at IS NOT NULL;
CREATE INDEX databases_backed_up ON databases (backed_up_at);

-- How far an operation had come, for an attempt that follows a crash.
ALTER TABLE operations ADD stage text NOT NULL DEFAULT '';
CREATE UNIQUE INDEX operations_one_at_a_time ON operations (database_id, kind) WHERE finished_at IS NULL AND kind <> 'backup';

-- No foreign keys: a backup outlives its database, and its file must go before its row.
CREATE TABLE backups (
    id            uuid PRIMARY KEY,
    account_id    uuid NOT NULL,
    database_id   uuid NOT NULL,
    project_id    uuid,
    database_name text NOT NULL,
    engine        text NOT NULL,
    kind          text NOT NULL CHECK (kind IN ('manual', 'daily', 'last', 'snapshot')),
    status        text NOT NULL DEFAULT 'queued' CHECK (status IN ('queued', 'running', 'done', 'failed')),
    error         text NOT NULL DEFAULT '',
    size_bytes    bigint NOT NULL DEFAULT 0,
    source_bytes  bigint NOT NULL DEFAULT 0,
    sha256        bytea,
    verified_at   timestamptz,
    expires_at    timestamptz,
    created_at    timestamptz NOT NULL DEFAULT clock_timestamp()
);
CREATE INDEX backups_database ON backups (database_id, id);
CREATE INDEX backups_account ON backups (account_id);
CREATE INDEX backups_expiry ON backups (expires_at) WHERE expires_at IS NOT NULL;
