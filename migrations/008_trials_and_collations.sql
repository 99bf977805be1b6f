-- +goose Up

-- The collation that a database was asked for with, which its copies get too. Empty is the default.
ALTER TABLE databases ADD collation_name text NOT NULL DEFAULT '';
ALTER TABLE backups ADD collation_name text NOT NULL DEFAULT '';

-- Each server's latest trial.
CREATE TABLE server_trials (
    server_id uuid PRIMARY KEY REFERENCES servers ON DELETE CASCADE,
    -- A digest of the address that was tried, since the settings can point a server elsewhere.
    address   bytea NOT NULL,
    -- Tenants could reach each other. Only a trial that shows that they cannot takes this back.
    breached  boolean NOT NULL,
    steps     jsonb NOT NULL,
    tried_at  timestamptz NOT NULL DEFAULT now()
);
