-- +goose Up

-- A server that an admin added keeps its admin URL here, sealed. An empty public_host and a zero
-- public_port mean those of the URL.
ALTER TABLE servers
    ADD name        text NOT NULL DEFAULT '',
    ADD sealed_url  bytea,
    ADD public_host text NOT NULL DEFAULT '',
    ADD public_port integer NOT NULL DEFAULT 0,
    ADD capacity    integer NOT NULL DEFAULT 10000,
    ADD draining    boolean NOT NULL DEFAULT false;

CREATE TABLE findings (
    server_id uuid NOT NULL REFERENCES servers ON DELETE CASCADE,
    subject   text NOT NULL,
    kind      text NOT NULL,
    detail    text NOT NULL,
    found_at  timestamptz NOT NULL DEFAULT now(),
    PRIMARY KEY (server_id, subject, kind)
);

CREATE INDEX databases_user ON databases (db_user);
