-- +goose Up

-- over_quota is the intent. over_quota_shown follows once the engines have been told, so that
-- nobody reads a status that is not yet enforced.
ALTER TABLE accounts
    ADD credits             bigint NOT NULL DEFAULT 0 CHECK (credits >= 0),
    ADD extra_slots         integer NOT NULL DEFAULT 0,
    ADD extra_storage_bytes bigint NOT NULL DEFAULT 0,
    ADD over_quota          boolean NOT NULL DEFAULT false,
    ADD over_quota_shown    boolean NOT NULL DEFAULT false;

CREATE TABLE packs (
    id            text PRIMARY KEY,
    name          text NOT NULL,
    slots         integer NOT NULL CHECK (slots >= 0),
    storage_bytes bigint NOT NULL CHECK (storage_bytes >= 0),
    price_credits bigint NOT NULL CHECK (price_credits > 0),
    on_sale       boolean NOT NULL DEFAULT true
);
INSERT INTO packs (id, name, slots, storage_bytes, price_credits) VALUES
    ('slot-1', '1 database slot', 1, 0, 100),
    ('slot-5', '5 database slots', 5, 0, 450),
    ('storage-1g', '1 GiB of storage', 0, 1073741824, 100),
    ('storage-5g', '5 GiB of storage', 0, 5368709120, 450);

-- An account's entries add up to its credits, extra_slots and extra_storage_bytes.
CREATE TABLE ledger (
    position      bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    id            uuid NOT NULL UNIQUE,
    account_id    uuid NOT NULL,
    reason        text NOT NULL,
    note          text NOT NULL,
    amount        bigint NOT NULL,
    slots         integer NOT NULL,
    storage_bytes bigint NOT NULL,
    balance       bigint NOT NULL,
    created_at    timestamptz NOT NULL DEFAULT clock_timestamp()
);
CREATE INDEX ledger_account ON ledger (account_id, position);

CREATE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql
    AS $$ BEGIN RAISE EXCEPTION '% is append-only', TG_TABLE_NAME; END $$;
CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON ledger
    FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TABLE projects (
    id         uuid PRIMARY KEY,
    account_id uuid NOT NULL REFERENCES accounts ON DELETE CASCADE,
    name       text NOT NULL
);
CREATE UNIQUE INDEX projects_name ON projects (account_id, lower(name));

ALTER TABLE api_keys
    ADD scopes       text[] NOT NULL DEFAULT '{databases:read,databases:write}',
    ADD project_id   uuid REFERENCES projects ON DELETE SET NULL,
    ADD expires_at   timestamptz,
    ADD last_used_at timestamptz,
    ADD revoked_at   timestamptz;
CREATE INDEX api_keys_project ON api_keys (project_id) WHERE project_id IS NOT NULL;

-- While the account is over quota, capped_size is the size at which the database should have
-- stopped, and overgrown counts the measurements in a row that found it well above that.
ALTER TABLE databases
    ADD project_id  uuid REFERENCES projects ON DELETE SET NULL,
    ADD capped_size bigint,
    ADD overgrown   integer NOT NULL DEFAULT 0;
CREATE INDEX databases_project ON databases (project_id) WHERE project_id IS NOT NULL;

CREATE TABLE size_history (
    database_id uuid NOT NULL REFERENCES databases ON DELETE CASCADE,
    measured_at timestamptz NOT NULL,
    size_bytes  bigint NOT NULL,
    PRIMARY KEY (database_id, measured_at)
);

-- database_id has no foreign key: the outcome of a failed operation outlives its database.
CREATE TABLE operations (
    id          uuid PRIMARY KEY,
    account_id  uuid NOT NULL REFERENCES accounts ON DELETE CASCADE,
    database_id uuid NOT NULL,
    kind        text NOT NULL,
    params      jsonb NOT NULL,
    status      text NOT NULL DEFAULT 'queued' CHECK (status IN ('queued', 'running', 'done', 'failed')),
    attempts    integer NOT NULL DEFAULT 0,
    bytes_done  bigint NOT NULL DEFAULT 0,
    error       text NOT NULL DEFAULT '',
    created_at  timestamptz NOT NULL DEFAULT now(),
    finished_at timestamptz
);
CREATE INDEX operations_account ON operations (account_id);
CREATE INDEX operations_database ON operations (database_id, id);
CREATE INDEX operations_unfinished ON operations (id) WHERE finished_at IS NULL;

-- Unlogged: a count is not worth a disk flush on every request.
CREATE UNLOGGED TABLE request_counts (
    subject  text PRIMARY KEY,
    requests integer NOT NULL,
    reset_at timestamptz NOT NULL
);
