-- A row in every table of a store at version 7. Ids are u(1), u(2) and so on.
CREATE FUNCTION pg_temp.u(n int) RETURNS uuid LANGUAGE sql RETURN lpad(to_hex(n), 32, '0')::uuid;
INSERT INTO instance VALUES (pg_temp.u(1), '\x01');
INSERT INTO setup_tokens VALUES ('\x02');
INSERT INTO accounts (id, slug, username, password_hash, must_change_password, roles, tier, credits) VALUES (pg_temp.u(2), 'abc', 'ada', 'hash', false, '{admin}', 'premium', 5);
INSERT INTO sessions VALUES (pg_temp.u(3), pg_temp.u(2), '\x03', '192.0.2.1', 'curl', now(), 'tomorrow');
INSERT INTO login_failures VALUES ('ada', 2, now());
INSERT INTO projects VALUES (pg_temp.u(4), pg_temp.u(2), 'Café');
INSERT INTO api_keys (id, account_id, label, prefix, digest, project_id) VALUES (pg_temp.u(5), pg_temp.u(2), 'ci', 'hepgg_db_a', '\x04', pg_temp.u(4));
INSERT INTO servers (id, engine, configured, sealed_url) VALUES (pg_temp.u(6), 'postgres', false, '\x05');
INSERT INTO database_counters VALUES (pg_temp.u(2), 'postgres', 1);
INSERT INTO databases (id, account_id, server_id, name, engine, db_name, db_user, sealed_password, stage, converged_revision, project_id)
    VALUES (pg_temp.u(7), pg_temp.u(2), pg_temp.u(6), 'shop', 'postgres', 'up_abc_1', 'up_abc_1', '\x06', 'ready', 1, pg_temp.u(4));
INSERT INTO idempotency_keys VALUES (pg_temp.u(2), 'create', 'once', '\x07', pg_temp.u(7));
INSERT INTO audit_events VALUES (pg_temp.u(8), 'database.created', pg_temp.u(2), pg_temp.u(2), NULL, '192.0.2.1', '{"name": "shop"}');
INSERT INTO ledger (id, account_id, reason, note, amount, slots, storage_bytes, balance) VALUES (pg_temp.u(9), pg_temp.u(2), 'welcome', '', 5, 0, 0, 5);
INSERT INTO size_history VALUES (pg_temp.u(7), now(), 8192);
INSERT INTO operations (id, account_id, database_id, kind, params) VALUES (pg_temp.u(10), pg_temp.u(2), pg_temp.u(7), 'reclaim', '{}');
INSERT INTO request_counts VALUES ('ada', 1, now());
INSERT INTO findings VALUES (pg_temp.u(6), 'up_abc_9', 'unknown', '');
INSERT INTO registered_databases VALUES (pg_temp.u(11), 'outside', '', 'postgres', 'db.example.com', 5432, 'app', 'app', '\x08', '', '\x09', 'require', '', pg_temp.u(2));
INSERT INTO grants (id, user_id, database_id, registered, engine, owner_id, level, granted_by, starts_at, expires_at, capture_rows, login, sealed_passwords)
    VALUES (pg_temp.u(12), pg_temp.u(2), pg_temp.u(7), false, 'postgres', pg_temp.u(2), 'read', pg_temp.u(2), now(), 'tomorrow', true, 'g_1', '\x0a');
INSERT INTO spools VALUES (pg_temp.u(13), NULL, now());
INSERT INTO connections VALUES (pg_temp.u(14), pg_temp.u(12), pg_temp.u(13), '192.0.2.1', now(), now(), now(), 1, 12, '');
INSERT INTO queries VALUES (pg_temp.u(15), pg_temp.u(14), pg_temp.u(12), now(), 0.5, 1, 0, 'SELECT 1', '', NULL, NULL);
INSERT INTO log_usage VALUES (pg_temp.u(2), date_trunc('hour', now()), 100);
INSERT INTO backups (id, account_id, database_id, database_name, engine, kind, status, size_bytes, sha256, verified_at)
    VALUES (pg_temp.u(16), pg_temp.u(2), pg_temp.u(7), 'shop', 'postgres', 'daily', 'done', 100, '\x0b', now());
INSERT INTO backups (id, account_id, database_id, database_name, engine, kind, status, error)
    VALUES (pg_temp.u(90), pg_temp.u(2), pg_temp.u(7), 'shop', 'postgres', 'daily', 'failed', 'The trial restore differs.');
INSERT INTO backup_outcomes VALUES (pg_temp.u(7), now(), now(), 'cause');
INSERT INTO alerts VALUES ('disk.low', pg_temp.u(17), now(), '{}', true, 'replica', now());
INSERT INTO alert_messages (id, body) VALUES (pg_temp.u(18), '\x0c');
