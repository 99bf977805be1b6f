-- +goose Up

-- One row. key_check is sealed with the secret key, so that a wrong key is noticed at start.
CREATE TABLE instance (
    id        uuid PRIMARY KEY,
    key_check bytea NOT NULL
);
CREATE UNIQUE INDEX instance_one_row ON instance ((true));

CREATE TABLE setup_tokens (
    digest     bytea PRIMARY KEY,
    created_at timestamptz NOT NULL DEFAULT now()
);

CREATE TABLE accounts (
    id                   uuid PRIMARY KEY,
    slug                 text NOT NULL UNIQUE,
    username             text NOT NULL,
    password_hash        text NOT NULL,
    must_change_password boolean NOT NULL,
    roles                text[] NOT NULL,
    tier                 text NOT NULL CHECK (tier IN ('free', 'premium')),
    suspended            boolean NOT NULL DEFAULT false,
    database_app         boolean NOT NULL DEFAULT true,
    rate_limit_exempt    boolean NOT NULL DEFAULT false,
    created_at           timestamptz NOT NULL DEFAULT now(),
    updated_at           timestamptz NOT NULL DEFAULT now()
);
CREATE UNIQUE INDEX accounts_username ON accounts (lower(username));

CREATE TABLE sessions (
    id         uuid PRIMARY KEY,
    account_id uuid NOT NULL REFERENCES accounts ON DELETE CASCADE,
    digest     bytea NOT NULL UNIQUE,
    address    text NOT NULL,
    user_agent text NOT NULL,
    created_at timestamptz NOT NULL DEFAULT now(),
    expires_at timestamptz NOT NULL
);
CREATE INDEX sessions_account ON sessions (account_id);

-- Keyed by the name that was tried, so that unknown names back off like real ones.
CREATE TABLE login_failures (
    username  text PRIMARY KEY,
    failures  integer NOT NULL,
    failed_at timestamptz NOT NULL
);

CREATE TABLE api_keys (
    id         uuid PRIMARY KEY,
    account_id uuid NOT NULL REFERENCES accounts ON DELETE CASCADE,
    label      text NOT NULL,
    prefix     text NOT NULL,
    digest     bytea NOT NULL UNIQUE,
    disabled   boolean NOT NULL DEFAULT false,
    created_at timestamptz NOT NULL DEFAULT now()
);
CREATE INDEX api_keys_account ON api_keys (account_id);

-- A configured server takes its address from the settings; there is one for each engine.
CREATE TABLE servers (
    id         uuid PRIMARY KEY,
    engine     text NOT NULL,
    configured boolean NOT NULL,
    created_at timestamptz NOT NULL DEFAULT now()
);
CREATE UNIQUE INDEX servers_configured ON servers (engine) WHERE configured;

CREATE TABLE database_counters (
    account_id uuid NOT NULL REFERENCES accounts ON DELETE CASCADE,
    engine     text NOT NULL,
    last       integer NOT NULL,
    PRIMARY KEY (account_id, engine)
);

-- A row says what should be. Each change of intent raises revision; the engine has caught up
-- when converged_revision equals it.
CREATE TABLE databases (
    id                 uuid PRIMARY KEY,
    account_id         uuid NOT NULL REFERENCES accounts,
    server_id          uuid NOT NULL REFERENCES servers,
    name               text NOT NULL,
    engine             text NOT NULL,
    db_name            text NOT NULL UNIQUE,
    db_user            text NOT NULL,
    sealed_password    bytea NOT NULL,
    -- reserved: nothing is made yet; claimed: the names were free, so what bears them is ours.
    stage              text NOT NULL DEFAULT 'reserved' CHECK (stage IN ('reserved', 'claimed', 'ready')),
    revision           bigint NOT NULL DEFAULT 1,
    converged_revision bigint NOT NULL DEFAULT 0,
    size_bytes         bigint NOT NULL DEFAULT 0,
    size_refreshed_at  timestamptz,
    created_at         timestamptz NOT NULL DEFAULT clock_timestamp(),
    deleted_at         timestamptz
);
CREATE UNIQUE INDEX databases_name ON databases (account_id, lower(name)) WHERE deleted_at IS NULL;
CREATE INDEX databases_account ON databases (account_id);
CREATE INDEX databases_server ON databases (server_id);
CREATE INDEX databases_pending ON databases (id) WHERE revision <> converged_revision;

CREATE TABLE idempotency_keys (
    account_id     uuid NOT NULL REFERENCES accounts ON DELETE CASCADE,
    operation      text NOT NULL,
    key            text NOT NULL,
    request_digest bytea NOT NULL,
    result_id      uuid NOT NULL,
    created_at     timestamptz NOT NULL DEFAULT now(),
    PRIMARY KEY (account_id, operation, key)
);

-- No foreign keys: the trail outlives what it describes.
CREATE TABLE audit_events (
    id           uuid PRIMARY KEY,
    event_type   text NOT NULL,
    account_id   uuid,
    performed_by uuid,
    key_id       uuid,
    address      text NOT NULL,
    details      jsonb NOT NULL,
    created_at   timestamptz NOT NULL DEFAULT clock_timestamp()
);
CREATE INDEX audit_events_time ON audit_events (created_at);
CREATE INDEX audit_events_type ON audit_events (event_type, created_at);
CREATE INDEX audit_events_account ON audit_events (account_id, created_at);
CREATE INDEX audit_events_performer ON audit_events (performed_by, created_at);
