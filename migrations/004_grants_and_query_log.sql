-- +goose Up

CREATE TABLE registered_databases (
    id                   uuid PRIMARY KEY,
    name                 text NOT NULL,
    description          text NOT NULL,
    engine               text NOT NULL,
    host                 text NOT NULL,
    port                 integer NOT NULL,
    database_name        text NOT NULL,
    username             text NOT NULL,
    sealed_password      bytea NOT NULL,
    read_username        text NOT NULL,
    sealed_read_password bytea NOT NULL,
    ssl_mode             text NOT NULL,
    auth_source          text NOT NULL,
    created_by           uuid NOT NULL,
    created_at           timestamptz NOT NULL DEFAULT now()
);
CREATE UNIQUE INDEX registered_databases_name ON registered_databases (lower(name));

-- No foreign keys from here on: the log outlives the users and databases that it describes.
CREATE TABLE grants (
    id                uuid PRIMARY KEY,
    user_id           uuid NOT NULL,
    database_id       uuid NOT NULL,
    registered        boolean NOT NULL,
    engine            text NOT NULL,
    -- Whose log budget the grant uses: the database's owner, or for a registered one the granter.
    owner_id          uuid NOT NULL,
    level             text NOT NULL CHECK (level IN ('read', 'write')),
    granted_by        uuid NOT NULL,
    starts_at         timestamptz NOT NULL,
    expires_at        timestamptz NOT NULL,
    revoked_at        timestamptz,
    revoked_by        uuid,
    max_queries       bigint,
    max_bytes         bigint,
    capture_rows      boolean NOT NULL,
    query_count       bigint NOT NULL DEFAULT 0,
    -- What the replicas have used of max_queries, or hold ready to use.
    queries_leased    bigint NOT NULL DEFAULT 0,
    bytes_transferred bigint NOT NULL DEFAULT 0,
    login             text NOT NULL UNIQUE,
    sealed_passwords  bytea NOT NULL,
    -- The level of the grant's login on the engine: '' for none, 'unknown' while it changes.
    upstream_level    text NOT NULL DEFAULT '',
    created_at        timestamptz NOT NULL DEFAULT now()
);
CREATE INDEX grants_user ON grants (user_id);
CREATE INDEX grants_database ON grants (database_id);
CREATE INDEX grants_owner ON grants (owner_id);
CREATE INDEX grants_upstream ON grants (id) WHERE upstream_level <> '';

CREATE TABLE connections (
    id                uuid PRIMARY KEY,
    grant_id          uuid NOT NULL,
    spool_id          uuid NOT NULL,
    source_ip         text NOT NULL,
    connected_at      timestamptz NOT NULL,
    last_activity_at  timestamptz NOT NULL,
    disconnected_at   timestamptz,
    queries           bigint NOT NULL,
    bytes_transferred bigint NOT NULL,
    error             text NOT NULL
);
CREATE INDEX connections_grant ON connections (grant_id, id);
CREATE INDEX connections_open ON connections (spool_id) WHERE disconnected_at IS NULL;

-- An id's time is the statement's, so the indexes also serve for time. parameters and result are
-- as the wire had them, and are decoded when read.
CREATE TABLE queries (
    id            uuid PRIMARY KEY,
    connection_id uuid NOT NULL,
    grant_id      uuid NOT NULL,
    executed_at   timestamptz NOT NULL,
    duration_ms   double precision,
    rows_affected bigint,
    rows_captured integer NOT NULL,
    sql_text      text NOT NULL,
    error         text NOT NULL,
    parameters    bytea,
    result        bytea
);
CREATE INDEX queries_connection ON queries (connection_id, id);
CREATE INDEX queries_grant ON queries (grant_id, id);

CREATE TABLE log_usage (
    owner_id uuid NOT NULL,
    hour     timestamptz NOT NULL,
    bytes    bigint NOT NULL,
    PRIMARY KEY (owner_id, hour)
);

-- A replica's spool, and the last of its segments that is in the store.
CREATE TABLE spools (
    id      uuid PRIMARY KEY,
    shipped uuid,
    seen_at timestamptz NOT NULL
);
