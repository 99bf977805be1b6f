-- +goose Up

-- The collation that a database was asked for with, which its copies get too. Empty is the default.
ALTER TABLE databases ADD collation_name text NOT NULL DEFAULT '';
ALTER TABLE backups ADD collation_name text NOT NULL DEFAULT '';

-- Where a backup's database was, so that a restore can go there too. It has no foreign key, since a backup outlives a server.
ALTER TABLE backups ADD server_id uuid;
UPDATE backups b SET server_id = d.server_id FROM databases d WHERE d.id = b.database_id;

-- What is known from each server's trials.
CREATE TABLE server_trials (
    server_id uuid PRIMARY KEY REFERENCES servers ON DELETE CASCADE,
    -- A digest of the admin URL at which isolation was last examined, since the settings can point a server elsewhere.
    address   bytea,
    -- Tenants were not kept apart. Only a trial in which they are takes this back.
    breached  boolean NOT NULL DEFAULT false,
    -- The latest trial that finished.
    steps     jsonb,
    tried_at  timestamptz,
    -- The trial's tenants may be on the server.
    leftovers boolean NOT NULL DEFAULT false
);
