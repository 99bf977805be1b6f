SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
CREATE TYPE public.river_job_state AS ENUM (
    'available',
    'cancelled',
    'completed',
    'discarded',
    'pending',
    'retryable',
    'running',
    'scheduled'
);
ALTER TYPE public.river_job_state OWNER TO cubby;
CREATE FUNCTION public.refuse_change() RETURNS trigger
    LANGUAGE plpgsql
    AS $$ BEGIN RAISE EXCEPTION '% is append-only', TG_TABLE_NAME; END $$;
ALTER FUNCTION public.refuse_change() OWNER TO cubby;
CREATE FUNCTION public.river_job_state_in_bitmask(bitmask bit, state public.river_job_state) RETURNS boolean
    LANGUAGE sql IMMUTABLE
    AS $$
    SELECT CASE state
        WHEN 'available' THEN get_bit(bitmask, 7)
        WHEN 'cancelled' THEN get_bit(bitmask, 6)
        WHEN 'completed' THEN get_bit(bitmask, 5)
        WHEN 'discarded' THEN get_bit(bitmask, 4)
        WHEN 'pending'   THEN get_bit(bitmask, 3)
        WHEN 'retryable' THEN get_bit(bitmask, 2)
        WHEN 'running'   THEN get_bit(bitmask, 1)
        WHEN 'scheduled' THEN get_bit(bitmask, 0)
        ELSE 0
    END = 1;
$$;
ALTER FUNCTION public.river_job_state_in_bitmask(bitmask bit, state public.river_job_state) OWNER TO cubby;
CREATE TABLE public.accounts (
    id uuid NOT NULL,
    slug text NOT NULL,
    username text NOT NULL,
    password_hash text NOT NULL,
    must_change_password boolean NOT NULL,
    roles text[] NOT NULL,
    tier text NOT NULL,
    suspended boolean DEFAULT false NOT NULL,
    database_app boolean DEFAULT true NOT NULL,
    rate_limit_exempt boolean DEFAULT false NOT NULL,
    created_at timestamp with time zone DEFAULT now() NOT NULL,
    updated_at timestamp with time zone DEFAULT now() NOT NULL,
    credits bigint DEFAULT 0 NOT NULL,
    extra_slots integer DEFAULT 0 NOT NULL,
    extra_storage_bytes bigint DEFAULT 0 NOT NULL,
    over_quota boolean DEFAULT false NOT NULL,
    over_quota_shown boolean DEFAULT false NOT NULL,
    CONSTRAINT accounts_credits_check CHECK ((credits >= 0)),
    CONSTRAINT accounts_tier_check CHECK ((tier = ANY (ARRAY['free'::text, 'premium'::text])))
);
ALTER TABLE public.accounts OWNER TO cubby;
CREATE TABLE public.api_keys (
    id uuid NOT NULL,
    account_id uuid NOT NULL,
    label text NOT NULL,
    prefix text NOT NULL,
    digest bytea NOT NULL,
    disabled boolean DEFAULT false NOT NULL,
    created_at timestamp with time zone DEFAULT now() NOT NULL,
    scopes text[] DEFAULT '{databases:read,databases:write}'::text[] NOT NULL,
    project_id uuid,
    expires_at timestamp with time zone,
    last_used_at timestamp with time zone,
    revoked_at timestamp with time zone
);
ALTER TABLE public.api_keys OWNER TO cubby;
CREATE TABLE public.audit_events (
    id uuid NOT NULL,
    event_type text NOT NULL,
    account_id uuid,
    performed_by uuid,
    key_id uuid,
    address text NOT NULL,
    details jsonb NOT NULL,
    created_at timestamp with time zone DEFAULT clock_timestamp() NOT NULL
);
ALTER TABLE public.audit_events OWNER TO cubby;
CREATE TABLE public.backups (
    id uuid NOT NULL,
    account_id uuid NOT NULL,
    database_id uuid NOT NULL,
    project_id uuid,
    database_name text NOT NULL,
    engine text NOT NULL,
    kind text NOT NULL,
    status text DEFAULT 'queued'::text NOT NULL,
    error text DEFAULT ''::text NOT NULL,
    size_bytes bigint DEFAULT 0 NOT NULL,
    source_bytes bigint DEFAULT 0 NOT NULL,
    sha256 bytea,
    verified_at timestamp with time zone,
    expires_at timestamp with time zone,
    created_at timestamp with time zone DEFAULT clock_timestamp() NOT NULL,
    CONSTRAINT backups_kind_check CHECK ((kind = ANY (ARRAY['manual'::text, 'daily'::text, 'last'::text, 'snapshot'::text]))),
    CONSTRAINT backups_status_check CHECK ((status = ANY (ARRAY['queued'::text, 'running'::text, 'done'::text, 'failed'::text])))
);
ALTER TABLE public.backups OWNER TO cubby;
CREATE TABLE public.connections (
    id uuid NOT NULL,
    grant_id uuid NOT NULL,
    spool_id uuid NOT NULL,
    source_ip text NOT NULL,
    connected_at timestamp with time zone NOT NULL,
    last_activity_at timestamp with time zone NOT NULL,
    disconnected_at timestamp with time zone,
    queries bigint NOT NULL,
    bytes_transferred bigint NOT NULL,
    error text NOT NULL
);
ALTER TABLE public.connections OWNER TO cubby;
CREATE TABLE public.database_counters (
    account_id uuid NOT NULL,
    engine text NOT NULL,
    last integer NOT NULL
);
ALTER TABLE public.database_counters OWNER TO cubby;
CREATE TABLE public.databases (
    id uuid NOT NULL,
    account_id uuid NOT NULL,
    server_id uuid NOT NULL,
    name text NOT NULL,
    engine text NOT NULL,
    db_name text NOT NULL,
    db_user text NOT NULL,
    sealed_password bytea NOT NULL,
    stage text DEFAULT 'reserved'::text NOT NULL,
    revision bigint DEFAULT 1 NOT NULL,
    converged_revision bigint DEFAULT 0 NOT NULL,
    size_bytes bigint DEFAULT 0 NOT NULL,
    size_refreshed_at timestamp with time zone,
    created_at timestamp with time zone DEFAULT clock_timestamp() NOT NULL,
    deleted_at timestamp with time zone,
    project_id uuid,
    capped_size bigint,
    overgrown integer DEFAULT 0 NOT NULL,
    expires_at timestamp with time zone,
    hidden boolean DEFAULT false NOT NULL,
    hold uuid,
    awaits_backup boolean DEFAULT false NOT NULL,
    backed_up_at timestamp with time zone DEFAULT now() NOT NULL,
    CONSTRAINT databases_stage_check CHECK ((stage = ANY (ARRAY['reserved'::text, 'claimed'::text, 'ready'::text])))
);
ALTER TABLE public.databases OWNER TO cubby;
CREATE TABLE public.findings (
    server_id uuid NOT NULL,
    subject text NOT NULL,
    kind text NOT NULL,
    detail text NOT NULL,
    found_at timestamp with time zone DEFAULT now() NOT NULL
);
ALTER TABLE public.findings OWNER TO cubby;
CREATE TABLE public.goose_db_version (
    id integer NOT NULL,
    version_id bigint NOT NULL,
    is_applied boolean NOT NULL,
    tstamp timestamp without time zone DEFAULT now() NOT NULL
);
ALTER TABLE public.goose_db_version OWNER TO cubby;
ALTER TABLE public.goose_db_version ALTER COLUMN id ADD GENERATED BY DEFAULT AS IDENTITY (
    SEQUENCE NAME public.goose_db_version_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE public.grants (
    id uuid NOT NULL,
    user_id uuid NOT NULL,
    database_id uuid NOT NULL,
    registered boolean NOT NULL,
    engine text NOT NULL,
    owner_id uuid NOT NULL,
    level text NOT NULL,
    granted_by uuid NOT NULL,
    starts_at timestamp with time zone NOT NULL,
    expires_at timestamp with time zone NOT NULL,
    revoked_at timestamp with time zone,
    revoked_by uuid,
    max_queries bigint,
    max_bytes bigint,
    capture_rows boolean NOT NULL,
    query_count bigint DEFAULT 0 NOT NULL,
    queries_leased bigint DEFAULT 0 NOT NULL,
    bytes_transferred bigint DEFAULT 0 NOT NULL,
    login text NOT NULL,
    sealed_passwords bytea NOT NULL,
    upstream_level text DEFAULT ''::text NOT NULL,
    created_at timestamp with time zone DEFAULT now() NOT NULL,
    CONSTRAINT grants_level_check CHECK ((level = ANY (ARRAY['read'::text, 'write'::text])))
);
ALTER TABLE public.grants OWNER TO cubby;
CREATE TABLE public.idempotency_keys (
    account_id uuid NOT NULL,
    operation text NOT NULL,
    key text NOT NULL,
    request_digest bytea NOT NULL,
    result_id uuid NOT NULL,
    created_at timestamp with time zone DEFAULT now() NOT NULL
);
ALTER TABLE public.idempotency_keys OWNER TO cubby;
CREATE TABLE public.instance (
    id uuid NOT NULL,
    key_check bytea NOT NULL
);
ALTER TABLE public.instance OWNER TO cubby;
CREATE TABLE public.ledger (
    "position" bigint NOT NULL,
    id uuid NOT NULL,
    account_id uuid NOT NULL,
    reason text NOT NULL,
    note text NOT NULL,
    amount bigint NOT NULL,
    slots integer NOT NULL,
    storage_bytes bigint NOT NULL,
    balance bigint NOT NULL,
    created_at timestamp with time zone DEFAULT clock_timestamp() NOT NULL
);
ALTER TABLE public.ledger OWNER TO cubby;
ALTER TABLE public.ledger ALTER COLUMN "position" ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.ledger_position_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE public.log_usage (
    owner_id uuid NOT NULL,
    hour timestamp with time zone NOT NULL,
    bytes bigint NOT NULL
);
ALTER TABLE public.log_usage OWNER TO cubby;
CREATE TABLE public.login_failures (
    username text NOT NULL,
    failures integer NOT NULL,
    failed_at timestamp with time zone NOT NULL
);
ALTER TABLE public.login_failures OWNER TO cubby;
CREATE TABLE public.operations (
    id uuid NOT NULL,
    account_id uuid NOT NULL,
    database_id uuid NOT NULL,
    kind text NOT NULL,
    params jsonb NOT NULL,
    status text DEFAULT 'queued'::text NOT NULL,
    attempts integer DEFAULT 0 NOT NULL,
    bytes_done bigint DEFAULT 0 NOT NULL,
    error text DEFAULT ''::text NOT NULL,
    created_at timestamp with time zone DEFAULT now() NOT NULL,
    finished_at timestamp with time zone,
    stage text DEFAULT ''::text NOT NULL,
    CONSTRAINT operations_status_check CHECK ((status = ANY (ARRAY['queued'::text, 'running'::text, 'done'::text, 'failed'::text])))
);
ALTER TABLE public.operations OWNER TO cubby;
CREATE TABLE public.packs (
    id text NOT NULL,
    name text NOT NULL,
    slots integer NOT NULL,
    storage_bytes bigint NOT NULL,
    price_credits bigint NOT NULL,
    on_sale boolean DEFAULT true NOT NULL,
    CONSTRAINT packs_price_credits_check CHECK ((price_credits > 0)),
    CONSTRAINT packs_slots_check CHECK ((slots >= 0)),
    CONSTRAINT packs_storage_bytes_check CHECK ((storage_bytes >= 0))
);
ALTER TABLE public.packs OWNER TO cubby;
CREATE TABLE public.projects (
    id uuid NOT NULL,
    account_id uuid NOT NULL,
    name text NOT NULL
);
ALTER TABLE public.projects OWNER TO cubby;
CREATE TABLE public.queries (
    id uuid NOT NULL,
    connection_id uuid NOT NULL,
    grant_id uuid NOT NULL,
    executed_at timestamp with time zone NOT NULL,
    duration_ms double precision,
    rows_affected bigint,
    rows_captured integer NOT NULL,
    sql_text text NOT NULL,
    error text NOT NULL,
    parameters bytea,
    result bytea
);
ALTER TABLE public.queries OWNER TO cubby;
CREATE TABLE public.registered_databases (
    id uuid NOT NULL,
    name text NOT NULL,
    description text NOT NULL,
    engine text NOT NULL,
    host text NOT NULL,
    port integer NOT NULL,
    database_name text NOT NULL,
    username text NOT NULL,
    sealed_password bytea NOT NULL,
    read_username text NOT NULL,
    sealed_read_password bytea NOT NULL,
    ssl_mode text NOT NULL,
    auth_source text NOT NULL,
    created_by uuid NOT NULL,
    created_at timestamp with time zone DEFAULT now() NOT NULL
);
ALTER TABLE public.registered_databases OWNER TO cubby;
CREATE UNLOGGED TABLE public.request_counts (
    subject text NOT NULL,
    requests integer NOT NULL,
    reset_at timestamp with time zone NOT NULL
);
ALTER TABLE public.request_counts OWNER TO cubby;
CREATE TABLE public.river_job (
    id bigint NOT NULL,
    state public.river_job_state DEFAULT 'available'::public.river_job_state NOT NULL,
    attempt smallint DEFAULT 0 NOT NULL,
    max_attempts smallint DEFAULT 25 NOT NULL,
    attempted_at timestamp with time zone,
    created_at timestamp with time zone DEFAULT now() NOT NULL,
    finalized_at timestamp with time zone,
    scheduled_at timestamp with time zone DEFAULT now() NOT NULL,
    priority smallint DEFAULT 1 NOT NULL,
    args jsonb NOT NULL,
    attempted_by text[],
    errors jsonb[],
    kind text NOT NULL,
    metadata jsonb DEFAULT '{}'::jsonb NOT NULL,
    queue text DEFAULT 'default'::text NOT NULL,
    tags character varying(255)[] DEFAULT '{}'::character varying[] NOT NULL,
    unique_key bytea,
    unique_states bit(8),
    CONSTRAINT finalized_or_finalized_at_null CHECK ((((finalized_at IS NULL) AND (state <> ALL (ARRAY['cancelled'::public.river_job_state, 'completed'::public.river_job_state, 'discarded'::public.river_job_state]))) OR ((finalized_at IS NOT NULL) AND (state = ANY (ARRAY['cancelled'::public.river_job_state, 'completed'::public.river_job_state, 'discarded'::public.river_job_state]))))),
    CONSTRAINT kind_length CHECK (((char_length(kind) > 0) AND (char_length(kind) < 128))),
    CONSTRAINT max_attempts_is_positive CHECK ((max_attempts > 0)),
    CONSTRAINT priority_in_range CHECK (((priority >= 1) AND (priority <= 4))),
    CONSTRAINT queue_length CHECK (((char_length(queue) > 0) AND (char_length(queue) < 128)))
);
ALTER TABLE public.river_job OWNER TO cubby;
CREATE SEQUENCE public.river_job_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER TABLE public.river_job_id_seq OWNER TO cubby;
ALTER SEQUENCE public.river_job_id_seq OWNED BY public.river_job.id;
CREATE UNLOGGED TABLE public.river_leader (
    elected_at timestamp with time zone NOT NULL,
    expires_at timestamp with time zone NOT NULL,
    leader_id text NOT NULL,
    name text DEFAULT 'default'::text NOT NULL,
    CONSTRAINT leader_id_length CHECK (((char_length(leader_id) > 0) AND (char_length(leader_id) < 128))),
    CONSTRAINT name_length CHECK ((name = 'default'::text))
);
ALTER TABLE public.river_leader OWNER TO cubby;
CREATE TABLE public.river_migration (
    line text NOT NULL,
    version bigint NOT NULL,
    created_at timestamp with time zone DEFAULT now() NOT NULL,
    CONSTRAINT line_length CHECK (((char_length(line) > 0) AND (char_length(line) < 128))),
    CONSTRAINT version_gte_1 CHECK ((version >= 1))
);
ALTER TABLE public.river_migration OWNER TO cubby;
CREATE TABLE public.river_notification (
    id bigint NOT NULL,
    created_at timestamp with time zone DEFAULT now() NOT NULL,
    payload text NOT NULL,
    topic text NOT NULL,
    CONSTRAINT topic_length CHECK (((length(topic) > 0) AND (length(topic) < 128)))
);
ALTER TABLE public.river_notification OWNER TO cubby;
CREATE SEQUENCE public.river_notification_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER TABLE public.river_notification_id_seq OWNER TO cubby;
ALTER SEQUENCE public.river_notification_id_seq OWNED BY public.river_notification.id;
CREATE TABLE public.river_queue (
    name text NOT NULL,
    created_at timestamp with time zone DEFAULT now() NOT NULL,
    metadata jsonb DEFAULT '{}'::jsonb NOT NULL,
    paused_at timestamp with time zone,
    updated_at timestamp with time zone DEFAULT CURRENT_TIMESTAMP NOT NULL
);
ALTER TABLE public.river_queue OWNER TO cubby;
CREATE TABLE public.servers (
    id uuid NOT NULL,
    engine text NOT NULL,
    configured boolean NOT NULL,
    created_at timestamp with time zone DEFAULT now() NOT NULL,
    name text DEFAULT ''::text NOT NULL,
    sealed_url bytea,
    public_host text DEFAULT ''::text NOT NULL,
    public_port integer DEFAULT 0 NOT NULL,
    capacity integer DEFAULT 10000 NOT NULL,
    draining boolean DEFAULT false NOT NULL
);
ALTER TABLE public.servers OWNER TO cubby;
CREATE TABLE public.sessions (
    id uuid NOT NULL,
    account_id uuid NOT NULL,
    digest bytea NOT NULL,
    address text NOT NULL,
    user_agent text NOT NULL,
    created_at timestamp with time zone DEFAULT now() NOT NULL,
    expires_at timestamp with time zone NOT NULL
);
ALTER TABLE public.sessions OWNER TO cubby;
CREATE TABLE public.setup_tokens (
    digest bytea NOT NULL,
    created_at timestamp with time zone DEFAULT now() NOT NULL
);
ALTER TABLE public.setup_tokens OWNER TO cubby;
CREATE TABLE public.size_history (
    database_id uuid NOT NULL,
    measured_at timestamp with time zone NOT NULL,
    size_bytes bigint NOT NULL
);
ALTER TABLE public.size_history OWNER TO cubby;
CREATE TABLE public.spools (
    id uuid NOT NULL,
    shipped uuid,
    seen_at timestamp with time zone NOT NULL
);
ALTER TABLE public.spools OWNER TO cubby;
ALTER TABLE ONLY public.river_job ALTER COLUMN id SET DEFAULT nextval('public.river_job_id_seq'::regclass);
ALTER TABLE ONLY public.river_notification ALTER COLUMN id SET DEFAULT nextval('public.river_notification_id_seq'::regclass);
COPY public.accounts (id, slug, username, password_hash, must_change_password, roles, tier, suspended, database_app, rate_limit_exempt, created_at, updated_at, credits, extra_slots, extra_storage_bytes, over_quota, over_quota_shown) FROM stdin;
01a29073-c669-bba3-ac0c-150801009cf9	0n100g177s	admin	$argon2id$v=19$m=19456,t=2,p=1$SFJpOKRg6smtcLMtJPE/tQ$UG6rEWSF7MA/n5+YWGDOd8wXqS6NOOqO9wo55dAZy68	f	{admin}	premium	f	t	f	2026-12-19 22:37:16.265753+00	2026-12-19 22:37:16.265753+00	100	0	0	f	f
01a29073-ca7a-f662-9914-05b17c3b44d4	05p5y3ph6m	alice	$argon2id$v=19$m=19456,t=2,p=1$fxNeHO27/3AuRjFcwmj17g$FGM0K89WP9UPhunjD+SkhT5/ASyxC+1/XH/9mMSKKE0	f	{connector}	premium	f	t	f	2026-12-19 22:37:17.30715+00	2026-12-19 22:37:17.400826+00	450	5	2147483648	f	f
01a29073-cd19-dd4c-b1a7-556981b6f0b1	tnd60vdw5h	sam	$argon2id$v=19$m=19456,t=2,p=1$AKVq/ezF6HcDjjICzXFoaQ$VxwWvUeNn6xbp2tSzpNfcpQbjBk/MoV9nSKwjVqzjzU	f	{connector}	free	t	t	f	2026-12-19 22:37:17.978092+00	2026-12-19 22:37:38.462976+00	100	0	0	f	f
01a29073-ce0b-989e-54f4-e53e1954f3fd	757rcn9wzx	ivy	$argon2id$v=19$m=19456,t=2,p=1$R30U7ZwcQXzh8h0OFkF7EA$owDB8NkiPBqAM3h7yN0mcAwPIQn14degb1EhlMLa7Ro	t	{viewer}	free	f	t	f	2026-12-19 22:37:18.219344+00	2026-12-19 22:37:18.219344+00	100	0	0	f	f
01a29073-cb37-978b-d066-19f2b078ddc5	gsyar7hqe5	Bob@example.com	$argon2id$v=19$m=19456,t=2,p=1$cjxlnUp2hfpdn09dDbQQdw$9mafNMz2vDKnwWh6KPS45hoiwOGXYHrIhXvtVhZe/Bs	f	{connector}	free	f	t	f	2026-12-19 22:37:17.495759+00	2026-12-19 22:37:17.761442+00	70	0	0	f	f
\.
COPY public.api_keys (id, account_id, label, prefix, digest, disabled, created_at, scopes, project_id, expires_at, last_used_at, revoked_at) FROM stdin;
01a29074-10fc-f540-f80b-81d25030d093	01a29073-ca7a-f662-9914-05b17c3b44d4	default	hepgg_db_cSli	\\x7168af9a8760d101c0f526ff3c31d7a2df753ca718b67f85bd5a386c856b2cfb	f	2026-12-19 22:37:35.356907+00	{databases:read,databases:write}	\N	\N	\N	\N
01a29074-1100-a922-2e5d-b7c075715df5	01a29073-ca7a-f662-9914-05b17c3b44d4	read-only	hepgg_db_EYmo	\\x10c337b8d62e689320e87b36b4ad85cb81d01ea62c5e2ab3f2bd9efc9c8ae35f	f	2026-12-19 22:37:35.360597+00	{databases:read}	\N	\N	\N	\N
01a29074-1102-77e4-ef05-815aa43abe8d	01a29073-ca7a-f662-9914-05b17c3b44d4	project	hepgg_db_Ys8Z	\\x802b8636a021f2f31480197b30f20dc2d4ab5be3e069699cd4489647d4d0add9	f	2026-12-19 22:37:35.362177+00	{databases:read,databases:delete}	01a29073-ce23-b825-244f-46d91179c0ea	\N	\N	\N
01a29074-1104-245d-2d1a-3fc2135d6098	01a29073-ca7a-f662-9914-05b17c3b44d4	managing	hepgg_db_skOc	\\x0eaadaf8e6cb654c61a196f16be92c76aac4681e12fd13a7a34473041caa6226	f	2026-12-19 22:37:35.36447+00	{access,keys:manage}	\N	\N	\N	\N
01a29074-1106-945f-f009-f995712c57e8	01a29073-ca7a-f662-9914-05b17c3b44d4	expiring	hepgg_db_EOnJ	\\x6603c3214566eb1fba4828cf128a6ef461b07a97b795e82f06edf354d366e4ce	f	2026-12-19 22:37:35.366044+00	{databases:write}	\N	2026-12-19 23:37:35.365493+00	\N	\N
01a29074-1107-eb9c-c9c6-76dc2f9e649b	01a29073-cb37-978b-d066-19f2b078ddc5	neighbour's	hepgg_db_gBgI	\\x4ce30578a188a82a2e2025916a1c44d4c91c27f09155cca398c3aa56faaad626	f	2026-12-19 22:37:35.36755+00	{databases:read,databases:write}	\N	\N	2026-12-19 22:37:35.369891+00	\N
01a29074-110a-943e-f941-2bd30c41d3b6	01a29073-cd19-dd4c-b1a7-556981b6f0b1	suspended account's	hepgg_db_fxgW	\\xc49807aabbbae004c8b2e4c7976917dd10231229018f58897ff3fbe025027c3a	f	2026-12-19 22:37:35.370968+00	{databases:read,databases:write}	\N	\N	\N	\N
01a29074-110c-9a80-a899-da8b019a24f7	01a29073-ca7a-f662-9914-05b17c3b44d4	disabled	hepgg_db_HAZO	\\x018b296e9f575101c765f3f103c336d23cbedd24fc1ee38b2397dc200a8a7ce6	t	2026-12-19 22:37:35.372347+00	{databases:read,databases:write}	\N	\N	\N	\N
01a29074-110f-591e-5edc-66c638f00557	01a29073-ca7a-f662-9914-05b17c3b44d4	revoked	hepgg_db_RPMo	\\x70ae4c75c83bfffe834f637f0fd094961f84738d83094e39c67f48975fe70002	f	2026-12-19 22:37:35.375513+00	{databases:read,databases:write}	\N	\N	\N	2026-12-19 22:37:35.377107+00
01a29074-1111-1f96-f587-d888a216d7df	01a29073-ca7a-f662-9914-05b17c3b44d4	expired	hepgg_db_UJ5m	\\x49c57101794dea671c16a974d58b8da6393c5515baa4949478ecc2106b12a498	f	2026-12-19 22:37:35.37797+00	{databases:read,databases:write}	\N	2026-12-19 22:37:38.377515+00	2026-12-19 22:37:35.379345+00	\N
\.
COPY public.audit_events (id, event_type, account_id, performed_by, key_id, address, details, created_at) FROM stdin;
01a29073-c66f-3a19-59b1-10872945356c	user.created	01a29073-c669-bba3-ac0c-150801009cf9	01a29073-c669-bba3-ac0c-150801009cf9	\N		{"tier": "premium", "roles": ["admin"], "username": "admin"}	2026-12-19 22:37:16.285064+00
01a29073-c99b-bfe9-6691-28f4660c26fa	auth.login	01a29073-c669-bba3-ac0c-150801009cf9	01a29073-c669-bba3-ac0c-150801009cf9	\N	127.0.0.1	{"username": "admin"}	2026-12-19 22:37:17.086972+00
01a29073-ca7e-db45-80ea-d6c553d3aaca	user.created	01a29073-ca7a-f662-9914-05b17c3b44d4	01a29073-c669-bba3-ac0c-150801009cf9	\N	127.0.0.1	{"tier": "free", "roles": ["connector"], "username": "alice"}	2026-12-19 22:37:17.310598+00
01a29073-cabb-2857-f8e0-7ffed76e286e	user.password_changed	01a29073-ca7a-f662-9914-05b17c3b44d4	01a29073-ca7a-f662-9914-05b17c3b44d4	\N	127.0.0.1	{"username": "alice"}	2026-12-19 22:37:17.371495+00
01a29073-cad6-5739-606f-f8b5c4d3d16e	auth.login	01a29073-ca7a-f662-9914-05b17c3b44d4	01a29073-ca7a-f662-9914-05b17c3b44d4	\N	127.0.0.1	{"username": "alice"}	2026-12-19 22:37:17.39843+00
01a29073-cad9-96ae-b717-1b3f71fc8427	user.updated	01a29073-ca7a-f662-9914-05b17c3b44d4	01a29073-c669-bba3-ac0c-150801009cf9	\N	127.0.0.1	{"tier": "premium", "username": "alice"}	2026-12-19 22:37:17.401762+00
01a29073-cb3a-59d3-ec8f-dd9da800b4f5	user.created	01a29073-cb37-978b-d066-19f2b078ddc5	01a29073-c669-bba3-ac0c-150801009cf9	\N	127.0.0.1	{"tier": "free", "roles": ["connector"], "username": "Bob@example.com"}	2026-12-19 22:37:17.50541+00
01a29073-cc4c-6859-57a0-7c9bea215e52	user.password_changed	01a29073-cb37-978b-d066-19f2b078ddc5	01a29073-cb37-978b-d066-19f2b078ddc5	\N	127.0.0.1	{"username": "Bob@example.com"}	2026-12-19 22:37:17.772432+00
01a29073-ccbc-6fb4-4c09-7a259922c9ec	auth.login	01a29073-cb37-978b-d066-19f2b078ddc5	01a29073-cb37-978b-d066-19f2b078ddc5	\N	127.0.0.1	{"username": "Bob@example.com"}	2026-12-19 22:37:17.885308+00
01a29073-cd1b-c78c-ec27-c1a667725fcf	user.created	01a29073-cd19-dd4c-b1a7-556981b6f0b1	01a29073-c669-bba3-ac0c-150801009cf9	\N	127.0.0.1	{"tier": "free", "roles": ["connector"], "username": "sam"}	2026-12-19 22:37:17.979817+00
01a29073-cd63-60e9-da83-21cb894248cc	user.password_changed	01a29073-cd19-dd4c-b1a7-556981b6f0b1	01a29073-cd19-dd4c-b1a7-556981b6f0b1	\N	127.0.0.1	{"username": "sam"}	2026-12-19 22:37:18.051456+00
01a29073-cd7f-159a-a618-4b1fcd051026	auth.login	01a29073-cd19-dd4c-b1a7-556981b6f0b1	01a29073-cd19-dd4c-b1a7-556981b6f0b1	\N	127.0.0.1	{"username": "sam"}	2026-12-19 22:37:18.079504+00
01a29073-cd9d-a884-3ce5-0857185aede9	auth.login	01a29073-c669-bba3-ac0c-150801009cf9	01a29073-c669-bba3-ac0c-150801009cf9	\N	127.0.0.1	{"username": "admin"}	2026-12-19 22:37:18.109334+00
01a29073-cdb7-a91b-461f-599967445f5d	auth.login	01a29073-ca7a-f662-9914-05b17c3b44d4	01a29073-ca7a-f662-9914-05b17c3b44d4	\N	127.0.0.1	{"username": "alice"}	2026-12-19 22:37:18.136032+00
01a29073-cdd5-b11d-8b5f-60ffbce40e7f	auth.login	01a29073-cb37-978b-d066-19f2b078ddc5	01a29073-cb37-978b-d066-19f2b078ddc5	\N	127.0.0.1	{"username": "Bob@example.com"}	2026-12-19 22:37:18.165482+00
01a29073-cdef-d069-adb6-b392a388770c	auth.login	01a29073-cd19-dd4c-b1a7-556981b6f0b1	01a29073-cd19-dd4c-b1a7-556981b6f0b1	\N	127.0.0.1	{"username": "sam"}	2026-12-19 22:37:18.191616+00
01a29073-ce0c-61f5-b967-ece4d2872cc9	user.created	01a29073-ce0b-989e-54f4-e53e1954f3fd	01a29073-c669-bba3-ac0c-150801009cf9	\N	127.0.0.1	{"tier": "free", "roles": ["viewer"], "username": "ivy"}	2026-12-19 22:37:18.220956+00
01a29073-ce0f-9c00-1664-a34cc6b83090	credits.adjusted	01a29073-ca7a-f662-9914-05b17c3b44d4	01a29073-c669-bba3-ac0c-150801009cf9	\N	127.0.0.1	{"note": "For the café 🙂", "credits": 1000, "username": "alice"}	2026-12-19 22:37:18.223786+00
01a29073-ce12-0079-8361-4337a773dff4	pack.traded	01a29073-ca7a-f662-9914-05b17c3b44d4	01a29073-ca7a-f662-9914-05b17c3b44d4	\N	127.0.0.1	{"slots": 5, "credits": -450, "pack_id": "slot-5", "quantity": 1}	2026-12-19 22:37:18.226357+00
01a29073-ce1b-b138-ae0b-ab69d6443a30	pack.traded	01a29073-ca7a-f662-9914-05b17c3b44d4	01a29073-ca7a-f662-9914-05b17c3b44d4	\N	127.0.0.1	{"credits": -200, "pack_id": "storage-1g", "quantity": 2, "storage_bytes": 2147483648}	2026-12-19 22:37:18.236053+00
01a29073-ce20-b826-e642-ac44732aa0a4	credits.adjusted	01a29073-cb37-978b-d066-19f2b078ddc5	01a29073-c669-bba3-ac0c-150801009cf9	\N	127.0.0.1	{"credits": -30, "username": "Bob@example.com"}	2026-12-19 22:37:18.240547+00
01a29073-ce25-4752-96dd-ba662a487e99	project.created	01a29073-ca7a-f662-9914-05b17c3b44d4	01a29073-ca7a-f662-9914-05b17c3b44d4	\N	127.0.0.1	{"name": "Café 🙂", "project_id": "01a29073-ce23-b825-244f-46d91179c0ea"}	2026-12-19 22:37:18.245248+00
01a29073-ce32-5fae-89fb-2748602bfb6f	database.created	01a29073-ca7a-f662-9914-05b17c3b44d4	01a29073-ca7a-f662-9914-05b17c3b44d4	\N	127.0.0.1	{"name": "shop-mariadb", "engine": "mariadb", "database_id": "01a29073-ce26-6603-f9eb-cc16a209ca31"}	2026-12-19 22:37:18.258648+00
01a29073-cfcd-2218-f9f0-edcd4f870e76	backup.created	01a29073-ca7a-f662-9914-05b17c3b44d4	01a29073-ca7a-f662-9914-05b17c3b44d4	\N	127.0.0.1	{"name": "shop-mariadb", "backup_id": "01a29073-cfa8-737b-ee1f-e3583eb98737", "database_id": "01a29073-ce26-6603-f9eb-cc16a209ca31"}	2026-12-19 22:37:18.669261+00
01a29073-d25b-cb82-f8a4-e915e54e21db	backup.downloaded	01a29073-ca7a-f662-9914-05b17c3b44d4	01a29073-ca7a-f662-9914-05b17c3b44d4	\N	127.0.0.1	{"name": "shop-mariadb", "backup_id": "01a29073-cfa8-737b-ee1f-e3583eb98737", "database_id": "01a29073-ce26-6603-f9eb-cc16a209ca31"}	2026-12-19 22:37:19.323835+00
01a29073-d291-d2b6-6d8a-32775afe7978	database.rotated	01a29073-ca7a-f662-9914-05b17c3b44d4	01a29073-ca7a-f662-9914-05b17c3b44d4	\N	127.0.0.1	{"name": "shop-mariadb", "engine": "mariadb", "database_id": "01a29073-ce26-6603-f9eb-cc16a209ca31"}	2026-12-19 22:37:19.377446+00
01a29073-d2bb-ccec-4b93-1b5321cf3e1e	database.created	01a29073-ca7a-f662-9914-05b17c3b44d4	01a29073-ca7a-f662-9914-05b17c3b44d4	\N	127.0.0.1	{"name": "closed-mariadb", "engine": "mariadb", "database_id": "01a29073-d2b8-cb9c-7d74-e5e109255dbe"}	2026-12-19 22:37:19.420141+00
01a29073-d38a-c674-f1f2-d19d90f32ae5	database.deleted	01a29073-ca7a-f662-9914-05b17c3b44d4	01a29073-ca7a-f662-9914-05b17c3b44d4	\N	127.0.0.1	{"name": "closed-mariadb", "engine": "mariadb", "database_id": "01a29073-d2b8-cb9c-7d74-e5e109255dbe"}	2026-12-19 22:37:19.626552+00
01a29073-d58d-d6df-1aca-9250af781885	backup.downloaded	01a29073-ca7a-f662-9914-05b17c3b44d4	01a29073-ca7a-f662-9914-05b17c3b44d4	\N	127.0.0.1	{"name": "closed-mariadb", "backup_id": "01a29073-d37f-fe0f-966d-99162138fe74", "database_id": "01a29073-d2b8-cb9c-7d74-e5e109255dbe"}	2026-12-19 22:37:20.142142+00
01a29073-d5a0-a51c-610b-3f8ae097e3be	grant.created	01a29073-cb37-978b-d066-19f2b078ddc5	01a29073-ca7a-f662-9914-05b17c3b44d4	\N	127.0.0.1	{"name": "shop-mariadb", "grant_id": "01a29073-d59e-3c00-924c-6aae09a16808", "username": "Bob@example.com", "database_id": "01a29073-ce26-6603-f9eb-cc16a209ca31", "access_level": "read"}	2026-12-19 22:37:20.161385+00
01a29073-d5bd-fa69-fcc8-0d2a8c652844	grant.revealed	01a29073-cb37-978b-d066-19f2b078ddc5	01a29073-cb37-978b-d066-19f2b078ddc5	\N	127.0.0.1	{"name": "shop-mariadb", "grant_id": "01a29073-d59e-3c00-924c-6aae09a16808", "username": "Bob@example.com", "database_id": "01a29073-ce26-6603-f9eb-cc16a209ca31", "access_level": "read"}	2026-12-19 22:37:20.192314+00
01a29073-d640-2240-5c40-c8a8deee28fe	grant.created	01a29073-cb37-978b-d066-19f2b078ddc5	01a29073-ca7a-f662-9914-05b17c3b44d4	\N	127.0.0.1	{"name": "shop-mariadb", "grant_id": "01a29073-d63f-b2e7-ffad-018ba6046e69", "username": "Bob@example.com", "database_id": "01a29073-ce26-6603-f9eb-cc16a209ca31", "access_level": "write"}	2026-12-19 22:37:20.321017+00
01a29073-d651-b426-33fd-fcdaaa6438f6	grant.revealed	01a29073-cb37-978b-d066-19f2b078ddc5	01a29073-cb37-978b-d066-19f2b078ddc5	\N	127.0.0.1	{"name": "shop-mariadb", "grant_id": "01a29073-d63f-b2e7-ffad-018ba6046e69", "username": "Bob@example.com", "database_id": "01a29073-ce26-6603-f9eb-cc16a209ca31", "access_level": "write"}	2026-12-19 22:37:20.337272+00
01a29073-d673-d09b-7421-a5f41ee14187	grant.created	01a29073-cb37-978b-d066-19f2b078ddc5	01a29073-ca7a-f662-9914-05b17c3b44d4	\N	127.0.0.1	{"name": "shop-mariadb", "grant_id": "01a29073-d672-43c8-cef4-1396bab11bbd", "username": "Bob@example.com", "database_id": "01a29073-ce26-6603-f9eb-cc16a209ca31", "access_level": "read"}	2026-12-19 22:37:20.371811+00
01a29073-d682-fed6-23e8-352ec03af423	grant.revealed	01a29073-cb37-978b-d066-19f2b078ddc5	01a29073-cb37-978b-d066-19f2b078ddc5	\N	127.0.0.1	{"name": "shop-mariadb", "grant_id": "01a29073-d672-43c8-cef4-1396bab11bbd", "username": "Bob@example.com", "database_id": "01a29073-ce26-6603-f9eb-cc16a209ca31", "access_level": "read"}	2026-12-19 22:37:20.386408+00
01a29073-d6aa-02a4-cd2a-c826abce6600	grant.revoked	01a29073-cb37-978b-d066-19f2b078ddc5	01a29073-ca7a-f662-9914-05b17c3b44d4	\N	127.0.0.1	{"name": "shop-mariadb", "grant_id": "01a29073-d672-43c8-cef4-1396bab11bbd", "username": "Bob@example.com", "database_id": "01a29073-ce26-6603-f9eb-cc16a209ca31", "access_level": "read"}	2026-12-19 22:37:20.429746+00
01a29073-d6c6-23f1-cc99-1b7a089a3101	database.created	01a29073-cd19-dd4c-b1a7-556981b6f0b1	01a29073-cd19-dd4c-b1a7-556981b6f0b1	\N	127.0.0.1	{"name": "db-x6uiKuod", "engine": "mariadb", "database_id": "01a29073-d6bd-a296-dd21-25d245b35dc5"}	2026-12-19 22:37:20.454537+00
01a29073-d6fe-2aa8-7e42-db1f19562b6f	database.created	01a29073-ca7a-f662-9914-05b17c3b44d4	01a29073-ca7a-f662-9914-05b17c3b44d4	\N	127.0.0.1	{"name": "shop-postgres", "engine": "postgres", "database_id": "01a29073-d6fc-45a2-faa1-a970aaf643df"}	2026-12-19 22:37:20.510698+00
01a29073-d929-6a6a-0b81-99acc64adfdb	backup.created	01a29073-ca7a-f662-9914-05b17c3b44d4	01a29073-ca7a-f662-9914-05b17c3b44d4	\N	127.0.0.1	{"name": "shop-postgres", "backup_id": "01a29073-d925-dd80-da40-867c80cd92f4", "database_id": "01a29073-d6fc-45a2-faa1-a970aaf643df"}	2026-12-19 22:37:21.065469+00
01a29073-dfd9-665e-e3a0-f241953887a8	backup.downloaded	01a29073-ca7a-f662-9914-05b17c3b44d4	01a29073-ca7a-f662-9914-05b17c3b44d4	\N	127.0.0.1	{"name": "shop-postgres", "backup_id": "01a29073-d925-dd80-da40-867c80cd92f4", "database_id": "01a29073-d6fc-45a2-faa1-a970aaf643df"}	2026-12-19 22:37:22.779062+00
01a29073-e091-708d-ee48-facec65103dc	database.rotated	01a29073-ca7a-f662-9914-05b17c3b44d4	01a29073-ca7a-f662-9914-05b17c3b44d4	\N	127.0.0.1	{"name": "shop-postgres", "engine": "postgres", "database_id": "01a29073-d6fc-45a2-faa1-a970aaf643df"}	2026-12-19 22:37:22.963537+00
01a29073-e1d6-6b3a-0370-1245aea99f4b	database.created	01a29073-ca7a-f662-9914-05b17c3b44d4	01a29073-ca7a-f662-9914-05b17c3b44d4	\N	127.0.0.1	{"name": "closed-postgres", "engine": "postgres", "database_id": "01a29073-e1c1-2e28-700a-20ffeeb5a2c5"}	2026-12-19 22:37:23.286915+00
01a29073-e67d-ed49-de86-a01f194aa353	database.deleted	01a29073-ca7a-f662-9914-05b17c3b44d4	01a29073-ca7a-f662-9914-05b17c3b44d4	\N	127.0.0.1	{"name": "closed-postgres", "engine": "postgres", "database_id": "01a29073-e1c1-2e28-700a-20ffeeb5a2c5"}	2026-12-19 22:37:24.477789+00
01a29073-ebf2-19f7-e3c5-c7a0d92ca9b8	backup.downloaded	01a29073-ca7a-f662-9914-05b17c3b44d4	01a29073-ca7a-f662-9914-05b17c3b44d4	\N	127.0.0.1	{"name": "closed-postgres", "backup_id": "01a29073-e676-dc04-7793-8c70baae32a7", "database_id": "01a29073-e1c1-2e28-700a-20ffeeb5a2c5"}	2026-12-19 22:37:25.874242+00
01a29073-ebf6-6c59-686b-42b9a2854995	grant.created	01a29073-cb37-978b-d066-19f2b078ddc5	01a29073-ca7a-f662-9914-05b17c3b44d4	\N	127.0.0.1	{"name": "shop-postgres", "grant_id": "01a29073-ebf5-a076-3fae-289ec9680d94", "username": "Bob@example.com", "database_id": "01a29073-d6fc-45a2-faa1-a970aaf643df", "access_level": "read"}	2026-12-19 22:37:25.878443+00
01a29073-ec91-c969-856a-f1745c927471	grant.revealed	01a29073-cb37-978b-d066-19f2b078ddc5	01a29073-cb37-978b-d066-19f2b078ddc5	\N	127.0.0.1	{"name": "shop-postgres", "grant_id": "01a29073-ebf5-a076-3fae-289ec9680d94", "username": "Bob@example.com", "database_id": "01a29073-d6fc-45a2-faa1-a970aaf643df", "access_level": "read"}	2026-12-19 22:37:26.033947+00
01a29073-edfd-fa15-3409-77796458e4db	grant.created	01a29073-cb37-978b-d066-19f2b078ddc5	01a29073-ca7a-f662-9914-05b17c3b44d4	\N	127.0.0.1	{"name": "shop-postgres", "grant_id": "01a29073-ede8-ea34-968e-197b14caaafb", "username": "Bob@example.com", "database_id": "01a29073-d6fc-45a2-faa1-a970aaf643df", "access_level": "write"}	2026-12-19 22:37:26.398528+00
01a29073-ee9e-1f50-0294-a4ddeae0dff9	grant.revealed	01a29073-cb37-978b-d066-19f2b078ddc5	01a29073-cb37-978b-d066-19f2b078ddc5	\N	127.0.0.1	{"name": "shop-postgres", "grant_id": "01a29073-ede8-ea34-968e-197b14caaafb", "username": "Bob@example.com", "database_id": "01a29073-d6fc-45a2-faa1-a970aaf643df", "access_level": "write"}	2026-12-19 22:37:26.55956+00
01a29073-ef2a-546b-efe4-ad2548f9f414	grant.created	01a29073-cb37-978b-d066-19f2b078ddc5	01a29073-ca7a-f662-9914-05b17c3b44d4	\N	127.0.0.1	{"name": "shop-postgres", "grant_id": "01a29073-ef29-b38a-5bbe-4156886d52bb", "username": "Bob@example.com", "database_id": "01a29073-d6fc-45a2-faa1-a970aaf643df", "access_level": "read"}	2026-12-19 22:37:26.698803+00
01a29073-efd9-5068-b033-d32a181dcdc5	grant.revealed	01a29073-cb37-978b-d066-19f2b078ddc5	01a29073-cb37-978b-d066-19f2b078ddc5	\N	127.0.0.1	{"name": "shop-postgres", "grant_id": "01a29073-ef29-b38a-5bbe-4156886d52bb", "username": "Bob@example.com", "database_id": "01a29073-d6fc-45a2-faa1-a970aaf643df", "access_level": "read"}	2026-12-19 22:37:26.912938+00
01a29073-f03a-ba7b-5c03-7b2c2fd81f9d	grant.revoked	01a29073-cb37-978b-d066-19f2b078ddc5	01a29073-ca7a-f662-9914-05b17c3b44d4	\N	127.0.0.1	{"name": "shop-postgres", "grant_id": "01a29073-ef29-b38a-5bbe-4156886d52bb", "username": "Bob@example.com", "database_id": "01a29073-d6fc-45a2-faa1-a970aaf643df", "access_level": "read"}	2026-12-19 22:37:26.970443+00
01a29073-f0af-2914-0e8b-3fac04c2d44e	database.created	01a29073-cd19-dd4c-b1a7-556981b6f0b1	01a29073-cd19-dd4c-b1a7-556981b6f0b1	\N	127.0.0.1	{"name": "db-U1sxJb9a", "engine": "postgres", "database_id": "01a29073-f0ae-200b-0d8f-8e1e732fc6ca"}	2026-12-19 22:37:27.087944+00
01a29073-f6a4-4d2d-1249-f770d1bdd9ae	backup.created	01a29073-ca7a-f662-9914-05b17c3b44d4	01a29073-ca7a-f662-9914-05b17c3b44d4	\N	127.0.0.1	{"name": "shop-mongo", "backup_id": "01a29073-f6a2-dff9-e062-2301e54bf27f", "database_id": "01a29073-f2ae-da49-07a0-abaff9a22680"}	2026-12-19 22:37:28.612438+00
01a29074-07f8-d672-fd11-e60170f5d779	backup.downloaded	01a29073-ca7a-f662-9914-05b17c3b44d4	01a29073-ca7a-f662-9914-05b17c3b44d4	\N	127.0.0.1	{"name": "closed-mongo", "backup_id": "01a29073-fff0-d02b-eaa8-d05d41bf2585", "database_id": "01a29073-fc9e-efbb-cc66-e2b92f2cb244"}	2026-12-19 22:37:33.048746+00
01a29074-07ff-38f3-5e1f-2d5c42b7c633	grant.created	01a29073-cb37-978b-d066-19f2b078ddc5	01a29073-ca7a-f662-9914-05b17c3b44d4	\N	127.0.0.1	{"name": "shop-mongo", "grant_id": "01a29074-07fd-965f-eefe-4a7371dc93f6", "username": "Bob@example.com", "database_id": "01a29073-f2ae-da49-07a0-abaff9a22680", "access_level": "read"}	2026-12-19 22:37:33.055112+00
01a29074-080e-da44-cc0d-330bcf1e7556	grant.revealed	01a29073-cb37-978b-d066-19f2b078ddc5	01a29073-cb37-978b-d066-19f2b078ddc5	\N	127.0.0.1	{"name": "shop-mongo", "grant_id": "01a29074-07fd-965f-eefe-4a7371dc93f6", "username": "Bob@example.com", "database_id": "01a29073-f2ae-da49-07a0-abaff9a22680", "access_level": "read"}	2026-12-19 22:37:33.070936+00
01a29074-0853-607a-3ac6-6a37417aadd2	grant.created	01a29073-cb37-978b-d066-19f2b078ddc5	01a29073-ca7a-f662-9914-05b17c3b44d4	\N	127.0.0.1	{"name": "shop-mongo", "grant_id": "01a29074-0852-fb32-0c81-89303aa8e4af", "username": "Bob@example.com", "database_id": "01a29073-f2ae-da49-07a0-abaff9a22680", "access_level": "read"}	2026-12-19 22:37:33.139156+00
01a29074-0862-4308-6f90-5bacab74e5de	grant.revealed	01a29073-cb37-978b-d066-19f2b078ddc5	01a29073-cb37-978b-d066-19f2b078ddc5	\N	127.0.0.1	{"name": "shop-mongo", "grant_id": "01a29074-0852-fb32-0c81-89303aa8e4af", "username": "Bob@example.com", "database_id": "01a29073-f2ae-da49-07a0-abaff9a22680", "access_level": "read"}	2026-12-19 22:37:33.154843+00
01a29074-0cb9-5271-39de-0816e73b16f0	database.created	01a29073-cb37-978b-d066-19f2b078ddc5	01a29073-cb37-978b-d066-19f2b078ddc5	\N	127.0.0.1	{"name": "db-YDwGvNM8", "engine": "postgres", "database_id": "01a29074-0cb1-9f43-66c9-bb45c91c084b"}	2026-12-19 22:37:34.265694+00
01a29074-0eb1-5793-5ad4-ba72a8faabc0	database.registered	\N	01a29073-c669-bba3-ac0c-150801009cf9	\N	127.0.0.1	{"name": "JkkWIhePbGb106ZOhkCwAOUD5KBqosMe", "engine": "postgres", "database_id": "01a29074-0e13-a452-b491-a8f5535e5d55"}	2026-12-19 22:37:34.769715+00
01a29074-0eb5-d363-d152-7a4d94384a1d	grant.created	01a29073-cb37-978b-d066-19f2b078ddc5	01a29073-c669-bba3-ac0c-150801009cf9	\N	127.0.0.1	{"name": "JkkWIhePbGb106ZOhkCwAOUD5KBqosMe", "grant_id": "01a29074-0eb4-664a-b617-6ec23f39d9d6", "username": "Bob@example.com", "database_id": "01a29074-0e13-a452-b491-a8f5535e5d55", "access_level": "read"}	2026-12-19 22:37:34.773319+00
01a29074-0ebe-9914-d6e3-b918c9ee02ac	grant.revealed	01a29073-cb37-978b-d066-19f2b078ddc5	01a29073-cb37-978b-d066-19f2b078ddc5	\N	127.0.0.1	{"name": "JkkWIhePbGb106ZOhkCwAOUD5KBqosMe", "grant_id": "01a29074-0eb4-664a-b617-6ec23f39d9d6", "username": "Bob@example.com", "database_id": "01a29074-0e13-a452-b491-a8f5535e5d55", "access_level": "read"}	2026-12-19 22:37:34.783101+00
01a29074-10d1-8f2c-c23f-4a726017f116	database.created	01a29073-ca7a-f662-9914-05b17c3b44d4	01a29073-ca7a-f662-9914-05b17c3b44d4	\N	127.0.0.1	{"name": "scratch", "engine": "mariadb", "database_id": "01a29074-10cf-6d76-bead-5a2fe9c5c821"}	2026-12-19 22:37:35.31362+00
01a29074-10ff-3857-494a-af7c1fa43976	key.created	01a29073-ca7a-f662-9914-05b17c3b44d4	01a29073-ca7a-f662-9914-05b17c3b44d4	\N	127.0.0.1	{"name": "default", "key_id": "01a29074-10fc-f540-f80b-81d25030d093", "scopes": ["databases:read", "databases:write"], "disabled": false}	2026-12-19 22:37:35.359287+00
01a29074-1101-6093-8d89-ee3eaf196c9e	key.created	01a29073-ca7a-f662-9914-05b17c3b44d4	01a29073-ca7a-f662-9914-05b17c3b44d4	\N	127.0.0.1	{"name": "read-only", "key_id": "01a29074-1100-a922-2e5d-b7c075715df5", "scopes": ["databases:read"], "disabled": false}	2026-12-19 22:37:35.361321+00
01a29074-1103-7d3e-5d19-5f9c407352b1	key.created	01a29073-ca7a-f662-9914-05b17c3b44d4	01a29073-ca7a-f662-9914-05b17c3b44d4	\N	127.0.0.1	{"name": "project", "key_id": "01a29074-1102-77e4-ef05-815aa43abe8d", "scopes": ["databases:read", "databases:delete"], "disabled": false, "project_id": "01a29073-ce23-b825-244f-46d91179c0ea"}	2026-12-19 22:37:35.363606+00
01a29074-1104-245d-2d1a-3fc29838a7d3	key.created	01a29073-ca7a-f662-9914-05b17c3b44d4	01a29073-ca7a-f662-9914-05b17c3b44d4	\N	127.0.0.1	{"name": "managing", "key_id": "01a29074-1104-245d-2d1a-3fc2135d6098", "scopes": ["access", "keys:manage"], "disabled": false}	2026-12-19 22:37:35.365036+00
01a29074-1106-945f-f009-f995b89207c0	key.created	01a29073-ca7a-f662-9914-05b17c3b44d4	01a29073-ca7a-f662-9914-05b17c3b44d4	\N	127.0.0.1	{"name": "expiring", "key_id": "01a29074-1106-945f-f009-f995712c57e8", "scopes": ["databases:write"], "disabled": false}	2026-12-19 22:37:35.366711+00
01a29074-1108-f2bc-2d4a-9b4b3d2430e5	key.created	01a29073-cb37-978b-d066-19f2b078ddc5	01a29073-cb37-978b-d066-19f2b078ddc5	\N	127.0.0.1	{"name": "neighbour's", "key_id": "01a29074-1107-eb9c-c9c6-76dc2f9e649b", "scopes": ["databases:read", "databases:write"], "disabled": false}	2026-12-19 22:37:35.368178+00
01a29074-110b-3357-4f12-2c1f90bce7d8	key.created	01a29073-cd19-dd4c-b1a7-556981b6f0b1	01a29073-cd19-dd4c-b1a7-556981b6f0b1	\N	127.0.0.1	{"name": "suspended account's", "key_id": "01a29074-110a-943e-f941-2bd30c41d3b6", "scopes": ["databases:read", "databases:write"], "disabled": false}	2026-12-19 22:37:35.371481+00
01a29074-110c-9a80-a899-da8b5d692e23	key.created	01a29073-ca7a-f662-9914-05b17c3b44d4	01a29073-ca7a-f662-9914-05b17c3b44d4	\N	127.0.0.1	{"name": "disabled", "key_id": "01a29074-110c-9a80-a899-da8b019a24f7", "scopes": ["databases:read", "databases:write"], "disabled": false}	2026-12-19 22:37:35.37285+00
01a29073-f2cd-205d-4f92-e94220ba8314	database.created	01a29073-ca7a-f662-9914-05b17c3b44d4	01a29073-ca7a-f662-9914-05b17c3b44d4	\N	127.0.0.1	{"name": "shop-mongo", "engine": "mongo", "project_id": "01a29073-ce23-b825-244f-46d91179c0ea", "database_id": "01a29073-f2ae-da49-07a0-abaff9a22680"}	2026-12-19 22:37:27.629791+00
01a29073-fc61-5cf8-b892-2079929831f8	backup.downloaded	01a29073-ca7a-f662-9914-05b17c3b44d4	01a29073-ca7a-f662-9914-05b17c3b44d4	\N	127.0.0.1	{"name": "shop-mongo", "backup_id": "01a29073-f6a2-dff9-e062-2301e54bf27f", "database_id": "01a29073-f2ae-da49-07a0-abaff9a22680"}	2026-12-19 22:37:30.082+00
01a29073-fc86-c7da-2639-eff944711652	database.rotated	01a29073-ca7a-f662-9914-05b17c3b44d4	01a29073-ca7a-f662-9914-05b17c3b44d4	\N	127.0.0.1	{"name": "shop-mongo", "engine": "mongo", "project_id": "01a29073-ce23-b825-244f-46d91179c0ea", "database_id": "01a29073-f2ae-da49-07a0-abaff9a22680"}	2026-12-19 22:37:30.118461+00
01a29073-fca1-4dcc-7e49-bf5ab27f36a3	database.created	01a29073-ca7a-f662-9914-05b17c3b44d4	01a29073-ca7a-f662-9914-05b17c3b44d4	\N	127.0.0.1	{"name": "closed-mongo", "engine": "mongo", "database_id": "01a29073-fc9e-efbb-cc66-e2b92f2cb244"}	2026-12-19 22:37:30.145524+00
01a29073-fff2-b4f6-adc9-4a05a23d1d7c	database.deleted	01a29073-ca7a-f662-9914-05b17c3b44d4	01a29073-ca7a-f662-9914-05b17c3b44d4	\N	127.0.0.1	{"name": "closed-mongo", "engine": "mongo", "database_id": "01a29073-fc9e-efbb-cc66-e2b92f2cb244"}	2026-12-19 22:37:30.994191+00
01a29074-082d-72d1-7cc1-df613ed90b6a	grant.created	01a29073-cb37-978b-d066-19f2b078ddc5	01a29073-ca7a-f662-9914-05b17c3b44d4	\N	127.0.0.1	{"name": "shop-mongo", "grant_id": "01a29074-082c-4dcb-3f19-976af5216a12", "username": "Bob@example.com", "database_id": "01a29073-f2ae-da49-07a0-abaff9a22680", "access_level": "write"}	2026-12-19 22:37:33.101134+00
01a29074-0839-6823-ae78-1cdeafd1146a	grant.revealed	01a29073-cb37-978b-d066-19f2b078ddc5	01a29073-cb37-978b-d066-19f2b078ddc5	\N	127.0.0.1	{"name": "shop-mongo", "grant_id": "01a29074-082c-4dcb-3f19-976af5216a12", "username": "Bob@example.com", "database_id": "01a29073-f2ae-da49-07a0-abaff9a22680", "access_level": "write"}	2026-12-19 22:37:33.113534+00
01a29074-0884-b7f0-66fd-bb15c27d162f	grant.revoked	01a29073-cb37-978b-d066-19f2b078ddc5	01a29073-ca7a-f662-9914-05b17c3b44d4	\N	127.0.0.1	{"name": "shop-mongo", "grant_id": "01a29074-0852-fb32-0c81-89303aa8e4af", "username": "Bob@example.com", "database_id": "01a29073-f2ae-da49-07a0-abaff9a22680", "access_level": "read"}	2026-12-19 22:37:33.189354+00
01a29074-08f1-9bf6-1fa1-63033dc4a3ce	database.created	01a29073-cd19-dd4c-b1a7-556981b6f0b1	01a29073-cd19-dd4c-b1a7-556981b6f0b1	\N	127.0.0.1	{"name": "db-g3WmWpd2", "engine": "mongo", "database_id": "01a29074-08ef-b88a-1d6e-ace0d3bdf2ae"}	2026-12-19 22:37:33.29784+00
01a29074-1039-11ba-a9ba-c4b69191a63f	grant.created	01a29073-cb37-978b-d066-19f2b078ddc5	01a29073-c669-bba3-ac0c-150801009cf9	\N	127.0.0.1	{"name": "JkkWIhePbGb106ZOhkCwAOUD5KBqosMe", "grant_id": "01a29074-1038-fe0a-44ef-15e65c9a4278", "username": "Bob@example.com", "database_id": "01a29074-0e13-a452-b491-a8f5535e5d55", "access_level": "write"}	2026-12-19 22:37:35.161488+00
01a29074-103f-61c3-3b37-bfc2cdcbb0d0	grant.revealed	01a29073-cb37-978b-d066-19f2b078ddc5	01a29073-cb37-978b-d066-19f2b078ddc5	\N	127.0.0.1	{"name": "JkkWIhePbGb106ZOhkCwAOUD5KBqosMe", "grant_id": "01a29074-1038-fe0a-44ef-15e65c9a4278", "username": "Bob@example.com", "database_id": "01a29074-0e13-a452-b491-a8f5535e5d55", "access_level": "write"}	2026-12-19 22:37:35.167247+00
01a29074-110e-d8a3-b875-90435c883694	key.updated	01a29073-ca7a-f662-9914-05b17c3b44d4	01a29073-ca7a-f662-9914-05b17c3b44d4	\N	127.0.0.1	{"name": "disabled", "key_id": "01a29074-110c-9a80-a899-da8b019a24f7", "scopes": ["databases:read", "databases:write"], "disabled": true}	2026-12-19 22:37:35.374668+00
01a29074-110f-591e-5edc-66c72a8f3578	key.created	01a29073-ca7a-f662-9914-05b17c3b44d4	01a29073-ca7a-f662-9914-05b17c3b44d4	\N	127.0.0.1	{"name": "revoked", "key_id": "01a29074-110f-591e-5edc-66c638f00557", "scopes": ["databases:read", "databases:write"], "disabled": false}	2026-12-19 22:37:35.375975+00
01a29074-1111-1f96-f587-d88869ffd6c5	key.revoked	01a29073-ca7a-f662-9914-05b17c3b44d4	01a29073-ca7a-f662-9914-05b17c3b44d4	\N	127.0.0.1	{"name": "revoked", "key_id": "01a29074-110f-591e-5edc-66c638f00557", "scopes": ["databases:read", "databases:write"], "disabled": false}	2026-12-19 22:37:35.377311+00
01a29074-1112-01c1-a0bc-bc4f3133e71b	key.created	01a29073-ca7a-f662-9914-05b17c3b44d4	01a29073-ca7a-f662-9914-05b17c3b44d4	\N	127.0.0.1	{"name": "expired", "key_id": "01a29074-1111-1f96-f587-d888a216d7df", "scopes": ["databases:read", "databases:write"], "disabled": false}	2026-12-19 22:37:35.378437+00
01a29074-1d1f-5ce8-6e5a-abe076922814	user.suspended	01a29073-cd19-dd4c-b1a7-556981b6f0b1	01a29073-c669-bba3-ac0c-150801009cf9	\N	127.0.0.1	{"username": "sam"}	2026-12-19 22:37:38.465958+00
\.
COPY public.backups (id, account_id, database_id, project_id, database_name, engine, kind, status, error, size_bytes, source_bytes, sha256, verified_at, expires_at, created_at) FROM stdin;
01a29073-cfa8-737b-ee1f-e3583eb98737	01a29073-ca7a-f662-9914-05b17c3b44d4	01a29073-ce26-6603-f9eb-cc16a209ca31	\N	shop-mariadb	mariadb	manual	done		2321	311296	\\x18d41701db88efcc2f5c557adbc032e8f8a90ca08e8870a361e6fc18932e7657	2026-12-19 22:37:19.301887+00	\N	2026-12-19 22:37:18.635508+00
01a29073-d37f-fe0f-966d-99162138fe74	01a29073-ca7a-f662-9914-05b17c3b44d4	01a29073-d2b8-cb9c-7d74-e5e109255dbe	\N	closed-mariadb	mariadb	last	done		2385	311296	\\x18d59795eee0079cb083106bad4f2912d621310c3a0ea845e5172d9bcf410c11	2026-12-19 22:37:20.102225+00	2026-12-26 22:37:20.103052+00	2026-12-19 22:37:19.616133+00
01a29073-d925-dd80-da40-867c80cd92f4	01a29073-ca7a-f662-9914-05b17c3b44d4	01a29073-d6fc-45a2-faa1-a970aaf643df	\N	shop-postgres	postgres	manual	done		2050	187236	\\x5e4787731b01fdba124f8770d6913b7de63d4bbbf62ff6299bd7596c07e82f3a	2026-12-19 22:37:22.564922+00	\N	2026-12-19 22:37:21.062219+00
01a29073-e676-dc04-7793-8c70baae32a7	01a29073-ca7a-f662-9914-05b17c3b44d4	01a29073-e1c1-2e28-700a-20ffeeb5a2c5	\N	closed-postgres	postgres	last	done		2062	187236	\\xb477324a0f2cde4153168da80d52e66a27bd2565aadc8b76949b734b22f4e7d3	2026-12-19 22:37:25.758016+00	2026-12-26 22:37:25.758884+00	2026-12-19 22:37:24.476447+00
01a29073-f6a2-dff9-e062-2301e54bf27f	01a29073-ca7a-f662-9914-05b17c3b44d4	01a29073-f2ae-da49-07a0-abaff9a22680	01a29073-ce23-b825-244f-46d91179c0ea	shop-mongo	mongo	manual	done		912	147456	\\xda5cb0adf469a17e2cf4261d781259deb564a379d253691caebd8a97f62f2bee	2026-12-19 22:37:29.994072+00	\N	2026-12-19 22:37:28.61095+00
01a29073-fff0-d02b-eaa8-d05d41bf2585	01a29073-ca7a-f662-9914-05b17c3b44d4	01a29073-fc9e-efbb-cc66-e2b92f2cb244	\N	closed-mongo	mongo	last	done		934	147456	\\x3f28ca888a0b564c01f2bc661022fcaf9df0220d62838bc1301b7e9ec2f2d2ea	2026-12-19 22:37:32.918992+00	2026-12-26 22:37:32.919394+00	2026-12-19 22:37:30.992709+00
\.
COPY public.connections (id, grant_id, spool_id, source_ip, connected_at, last_activity_at, disconnected_at, queries, bytes_transferred, error) FROM stdin;
01a29073-d5ce-f13c-da75-1c63113b1259	01a29073-d59e-3c00-924c-6aae09a16808	01a29073-c787-a925-77e3-1f147ad525e7	127.0.0.1	2026-12-19 22:37:20.206+00	2026-12-19 22:37:20.210479+00	2026-12-19 22:37:20.210479+00	3	448	
01a29073-d629-906d-2c4e-ad13cc6df8cb	01a29073-d59e-3c00-924c-6aae09a16808	01a29073-c787-a925-77e3-1f147ad525e7	127.0.0.1	2026-12-19 22:37:20.297+00	2026-12-19 22:37:20.298911+00	2026-12-19 22:37:20.298911+00	2	0	
01a29073-d634-e89e-f8ed-dbeb3b457a8d	01a29073-d59e-3c00-924c-6aae09a16808	01a29073-c787-a925-77e3-1f147ad525e7	127.0.0.1	2026-12-19 22:37:20.308+00	2026-12-19 22:37:20.311449+00	2026-12-19 22:37:20.311449+00	1	299	
01a29073-d63b-7855-8f29-87c709f5356f	01a29073-d59e-3c00-924c-6aae09a16808	01a29073-c787-a925-77e3-1f147ad525e7	127.0.0.1	2026-12-19 22:37:20.315+00	2026-12-19 22:37:20.315716+00	2026-12-19 22:37:20.315716+00	0	0	The password was wrong.
01a29073-d65f-f2a4-884b-ae24be1295ee	01a29073-d63f-b2e7-ffad-018ba6046e69	01a29073-c787-a925-77e3-1f147ad525e7	127.0.0.1	2026-12-19 22:37:20.351+00	2026-12-19 22:37:20.359724+00	2026-12-19 22:37:20.359724+00	3	448	
01a29073-d66c-a51c-144d-7c47522ba9af	01a29073-d63f-b2e7-ffad-018ba6046e69	01a29073-c787-a925-77e3-1f147ad525e7	127.0.0.1	2026-12-19 22:37:20.364+00	2026-12-19 22:37:20.368761+00	2026-12-19 22:37:20.368761+00	2	0	
01a29073-d68f-4cc8-417f-e06c6ec9bd58	01a29073-d672-43c8-cef4-1396bab11bbd	01a29073-c787-a925-77e3-1f147ad525e7	127.0.0.1	2026-12-19 22:37:20.399+00	2026-12-19 22:37:20.404919+00	2026-12-19 22:37:20.404919+00	1	6	
01a29073-ed11-d7ce-33b5-42324496d3cb	01a29073-ebf5-a076-3fae-289ec9680d94	01a29073-c787-a925-77e3-1f147ad525e7	127.0.0.1	2026-12-19 22:37:26.161+00	2026-12-19 22:37:26.213866+00	2026-12-19 22:37:26.213866+00	3	494	
01a29073-ed5c-6e5f-b120-ed7f33ae450c	01a29073-ebf5-a076-3fae-289ec9680d94	01a29073-c787-a925-77e3-1f147ad525e7	127.0.0.1	2026-12-19 22:37:26.236+00	2026-12-19 22:37:26.287729+00	2026-12-19 22:37:26.287729+00	2	0	
01a29073-edd5-6644-3c3a-5013474e16ee	01a29073-ebf5-a076-3fae-289ec9680d94	01a29073-c787-a925-77e3-1f147ad525e7	127.0.0.1	2026-12-19 22:37:26.357+00	2026-12-19 22:37:26.357754+00	2026-12-19 22:37:26.357754+00	0	0	The password was wrong.
01a29073-edae-5696-379c-889f972bb54f	01a29073-ebf5-a076-3fae-289ec9680d94	01a29073-c787-a925-77e3-1f147ad525e7	127.0.0.1	2026-12-19 22:37:26.318+00	2026-12-19 22:37:26.395192+00	2026-12-19 22:37:26.395192+00	1	314	
01a29073-eed0-674a-89e6-3707cb3b5ee2	01a29073-ede8-ea34-968e-197b14caaafb	01a29073-c787-a925-77e3-1f147ad525e7	127.0.0.1	2026-12-19 22:37:26.608+00	2026-12-19 22:37:26.641725+00	2026-12-19 22:37:26.641725+00	3	494	
01a29073-ef20-56ca-164d-f1162d112966	01a29073-ede8-ea34-968e-197b14caaafb	01a29073-c787-a925-77e3-1f147ad525e7	127.0.0.1	2026-12-19 22:37:26.688+00	2026-12-19 22:37:26.739739+00	2026-12-19 22:37:26.739739+00	2	0	
01a29073-f020-998d-2c3f-9455cafbafa1	01a29073-ef29-b38a-5bbe-4156886d52bb	01a29073-c787-a925-77e3-1f147ad525e7	127.0.0.1	2026-12-19 22:37:26.944+00	2026-12-19 22:37:26.971353+00	2026-12-19 22:37:26.971353+00	1	19	
01a29074-0815-e7b7-ab2f-d52d122c80b0	01a29074-07fd-965f-eefe-4a7371dc93f6	01a29073-c787-a925-77e3-1f147ad525e7	127.0.0.1	2026-12-19 22:37:33.077+00	2026-12-19 22:37:33.085272+00	2026-12-19 22:37:33.085272+00	1	629	
01a29074-0822-9932-adcb-e9c2dc6110ab	01a29074-07fd-965f-eefe-4a7371dc93f6	01a29073-c787-a925-77e3-1f147ad525e7	127.0.0.1	2026-12-19 22:37:33.09+00	2026-12-19 22:37:33.09175+00	2026-12-19 22:37:33.09175+00	1	0	
01a29074-0828-8c6e-d393-ad8c719ddbe8	01a29074-07fd-965f-eefe-4a7371dc93f6	01a29073-c787-a925-77e3-1f147ad525e7	127.0.0.1	2026-12-19 22:37:33.096+00	2026-12-19 22:37:33.09668+00	2026-12-19 22:37:33.09668+00	0	0	The password was wrong.
01a29074-0840-6505-a803-b94ba11ab333	01a29074-082c-4dcb-3f19-976af5216a12	01a29073-c787-a925-77e3-1f147ad525e7	127.0.0.1	2026-12-19 22:37:33.12+00	2026-12-19 22:37:33.133599+00	2026-12-19 22:37:33.133599+00	1	629	
01a29074-084b-5d19-9a93-8e5caa6f3155	01a29074-082c-4dcb-3f19-976af5216a12	01a29073-c787-a925-77e3-1f147ad525e7	127.0.0.1	2026-12-19 22:37:33.131+00	2026-12-19 22:37:33.136659+00	2026-12-19 22:37:33.136659+00	1	45	
01a29074-0867-41b8-692d-209557146dae	01a29074-0852-fb32-0c81-89303aa8e4af	01a29073-c787-a925-77e3-1f147ad525e7	127.0.0.1	2026-12-19 22:37:33.159+00	2026-12-19 22:37:33.180308+00	2026-12-19 22:37:33.180308+00	1	134	
01a29074-0f2c-5326-cc31-ced14ed14f5a	01a29074-0eb4-664a-b617-6ec23f39d9d6	01a29073-c787-a925-77e3-1f147ad525e7	127.0.0.1	2026-12-19 22:37:34.892+00	2026-12-19 22:37:35.0139+00	2026-12-19 22:37:35.0139+00	3	26	
01a29074-102d-6af0-b931-9ad7dc0cce42	01a29074-0eb4-664a-b617-6ec23f39d9d6	01a29073-c787-a925-77e3-1f147ad525e7	127.0.0.1	2026-12-19 22:37:35.149+00	2026-12-19 22:37:35.172987+00	2026-12-19 22:37:35.172987+00	2	0	
01a29074-1077-bc42-367f-a575df0cfff8	01a29074-1038-fe0a-44ef-15e65c9a4278	01a29073-c787-a925-77e3-1f147ad525e7	127.0.0.1	2026-12-19 22:37:35.223+00	2026-12-19 22:37:35.273496+00	2026-12-19 22:37:35.273496+00	3	26	
01a29074-10c7-7f04-22de-5a1c562b939a	01a29074-1038-fe0a-44ef-15e65c9a4278	01a29073-c787-a925-77e3-1f147ad525e7	127.0.0.1	2026-12-19 22:37:35.303+00	2026-12-19 22:37:35.339623+00	2026-12-19 22:37:35.339623+00	2	115	
\.
COPY public.database_counters (account_id, engine, last) FROM stdin;
01a29073-cd19-dd4c-b1a7-556981b6f0b1	mariadb	1
01a29073-ca7a-f662-9914-05b17c3b44d4	postgres	2
01a29073-cd19-dd4c-b1a7-556981b6f0b1	postgres	1
01a29073-ca7a-f662-9914-05b17c3b44d4	mongo	2
01a29073-cd19-dd4c-b1a7-556981b6f0b1	mongo	1
01a29073-cb37-978b-d066-19f2b078ddc5	postgres	1
01a29073-ca7a-f662-9914-05b17c3b44d4	mariadb	3
\.
COPY public.databases (id, account_id, server_id, name, engine, db_name, db_user, sealed_password, stage, revision, converged_revision, size_bytes, size_refreshed_at, created_at, deleted_at, project_id, capped_size, overgrown, expires_at, hidden, hold, awaits_backup, backed_up_at) FROM stdin;
01a29073-ce26-6603-f9eb-cc16a209ca31	01a29073-ca7a-f662-9914-05b17c3b44d4	01a29073-c4ba-2f53-01db-fc18f7fb7816	shop-mariadb	mariadb	um_05p5y3ph6m_1	dum_05p5y3ph6m_1	\\x01b7d5c9f3b0b0cdf9303beda98514b4520104b8ca91dcb72d736616e1108281959c928ec50ee436315631040e53590478dabc3837073315b875ffe797ab3749f0	ready	2	2	311296	2026-12-19 22:37:18.573877+00	2026-12-19 22:37:18.252042+00	\N	\N	\N	0	\N	f	\N	f	2026-12-19 22:37:18.246894+00
01a29073-d6fc-45a2-faa1-a970aaf643df	01a29073-ca7a-f662-9914-05b17c3b44d4	01a29073-c4bb-d802-9940-28a0b0048587	shop-postgres	postgres	up_05p5y3ph6m_1	dup_05p5y3ph6m_1	\\x01b7d5c9f3cf1585a348a9d96c7b506d8b6fd75f74e411167adbc1c755693a224faf1069e6d9ed9c2b80f2527e6806b9ab97d9331596fdd6ed3e759dae85603a36	ready	2	2	0	\N	2026-12-19 22:37:20.510019+00	\N	\N	\N	0	\N	f	\N	f	2026-12-19 22:37:20.508619+00
01a29073-f2ae-da49-07a0-abaff9a22680	01a29073-ca7a-f662-9914-05b17c3b44d4	01a29073-c4bd-ecb5-86b0-e0190c935b60	shop-mongo	mongo	ug_05p5y3ph6m_1	dug_05p5y3ph6m_1	\\x01b7d5c9f34e1ebb50ae27905751918fa026b2b1e19f91c49fb6bde62849b667dbb9fd914b39ee39f4a44dd8d2075c265e871484b19313fd8e26ebf3e5f31da724	ready	2	2	0	\N	2026-12-19 22:37:27.626812+00	\N	01a29073-ce23-b825-244f-46d91179c0ea	\N	0	\N	f	\N	f	2026-12-19 22:37:27.598342+00
01a29074-0cb1-9f43-66c9-bb45c91c084b	01a29073-cb37-978b-d066-19f2b078ddc5	01a29073-c4bb-d802-9940-28a0b0048587	db-YDwGvNM8	postgres	up_gsyar7hqe5_1	dup_gsyar7hqe5_1	\\x01b7d5c9f305f1c6a977636948ef8ee93875bc2ff3e7417885910baa118e6ab6b8f042cc70c509c3d86360f69be8e6b090af09888b3020d4eb56ebf3b516ba183e	ready	1	1	0	\N	2026-12-19 22:37:34.263741+00	\N	\N	\N	0	\N	f	\N	f	2026-12-19 22:37:34.258016+00
01a29074-10cf-6d76-bead-5a2fe9c5c821	01a29073-ca7a-f662-9914-05b17c3b44d4	01a29073-c4ba-2f53-01db-fc18f7fb7816	scratch	mariadb	um_05p5y3ph6m_3	dum_05p5y3ph6m_3	\\x01b7d5c9f38ff12a1a0970305322b1c756aaa5df0a9c0fc0a48e07a56cd369aad98ba034fda85a5ec702e5a2102cfa9348e5eb4bfde1d029c5904f0bc7731dcc3a	ready	1	1	0	\N	2026-12-19 22:37:35.313057+00	\N	\N	\N	0	2026-12-20 22:37:35.311315+00	f	\N	f	2026-12-19 22:37:35.311341+00
01a29073-d6bd-a296-dd21-25d245b35dc5	01a29073-cd19-dd4c-b1a7-556981b6f0b1	01a29073-c4ba-2f53-01db-fc18f7fb7816	db-x6uiKuod	mariadb	um_tnd60vdw5h_1	dum_tnd60vdw5h_1	\\x01b7d5c9f3950e66fc7a1c65a96f5ffe1d05da81a115c2ce7d11bb6f7014f931e1f84a5d090010ee06792991fd2cbc5bd85b75c7eb21733996f252678fae5c0ffa	ready	2	2	0	\N	2026-12-19 22:37:20.448839+00	\N	\N	\N	0	\N	f	\N	f	2026-12-19 22:37:20.44536+00
01a29074-08ef-b88a-1d6e-ace0d3bdf2ae	01a29073-cd19-dd4c-b1a7-556981b6f0b1	01a29073-c4bd-ecb5-86b0-e0190c935b60	db-g3WmWpd2	mongo	ug_tnd60vdw5h_1	dug_tnd60vdw5h_1	\\x01b7d5c9f3eadf37fd9e7a2352e3e1564d3fab8f2d296c6a22075a429808d5e0565eb46dd32abd4fb4afbcfb3f3c751b89e00baf07bf6c397f855a76eefa86f75a	ready	2	2	0	\N	2026-12-19 22:37:33.297165+00	\N	\N	\N	0	\N	f	\N	f	2026-12-19 22:37:33.295408+00
01a29073-f0ae-200b-0d8f-8e1e732fc6ca	01a29073-cd19-dd4c-b1a7-556981b6f0b1	01a29073-c4bb-d802-9940-28a0b0048587	db-U1sxJb9a	postgres	up_tnd60vdw5h_1	dup_tnd60vdw5h_1	\\x01b7d5c9f3beb5dc640fbe20a118e5e323f30385d388f3d8fc14e90031b0ff13d9be7147a8f0fae0caaf9f0b0c6c049ff61687037049ef0218b32d5894a4e0ece1	ready	2	2	0	\N	2026-12-19 22:37:27.087438+00	\N	\N	\N	0	\N	f	\N	f	2026-12-19 22:37:27.086169+00
\.
COPY public.findings (server_id, subject, kind, detail, found_at) FROM stdin;
\.
COPY public.goose_db_version (id, version_id, is_applied, tstamp) FROM stdin;
1	0	t	2026-12-19 22:37:15.333327
2	1	t	2026-12-19 22:37:15.371773
3	2	t	2026-12-19 22:37:15.457231
4	3	t	2026-12-19 22:37:15.624088
5	4	t	2026-12-19 22:37:15.630931
6	5	t	2026-12-19 22:37:15.660839
\.
COPY public.grants (id, user_id, database_id, registered, engine, owner_id, level, granted_by, starts_at, expires_at, revoked_at, revoked_by, max_queries, max_bytes, capture_rows, query_count, queries_leased, bytes_transferred, login, sealed_passwords, upstream_level, created_at) FROM stdin;
01a29074-07fd-965f-eefe-4a7371dc93f6	01a29073-cb37-978b-d066-19f2b078ddc5	01a29073-f2ae-da49-07a0-abaff9a22680	f	mongo	01a29073-ca7a-f662-9914-05b17c3b44d4	read	01a29073-ca7a-f662-9914-05b17c3b44d4	2026-12-19 22:37:33.053477+00	2026-12-19 23:37:33.049161+00	\N	\N	\N	\N	t	1	0	629	g_y1xwfxvisgwaqkct	\\x01b7d5c9f389034e6b9827b95d4cd1575b4c702b9e4a12d1afbcfaf67eedcd6e1afdd6461a9523fd672d125dbf86c6c93ed2218da576cc43fb22fa24f61bd4be57e202635d3eaef420f64539733f27f1c5ba577b203e2a16f06386de1252ed804e56	read	2026-12-19 22:37:33.053532+00
01a29073-ef29-b38a-5bbe-4156886d52bb	01a29073-cb37-978b-d066-19f2b078ddc5	01a29073-d6fc-45a2-faa1-a970aaf643df	f	postgres	01a29073-ca7a-f662-9914-05b17c3b44d4	read	01a29073-ca7a-f662-9914-05b17c3b44d4	2026-12-19 22:37:26.697882+00	2026-12-19 23:37:26.69502+00	2026-12-19 22:37:26.965255+00	01a29073-ca7a-f662-9914-05b17c3b44d4	\N	\N	t	1	0	19	g_2l6eszzokexjn5ny	\\x01b7d5c9f313701b6e0531efa27403fd32ee14b7760e2c5bfccff1df69cf8793c94da3b8826f824958d49dd0b9a5b4968cb0c3494e6eae804a559072cc44ca9b8061dd8dcf6c8b72382b74617652c216a926312dcc0804f5b7ace742bb9e95fccf72		2026-12-19 22:37:26.697944+00
01a29073-d59e-3c00-924c-6aae09a16808	01a29073-cb37-978b-d066-19f2b078ddc5	01a29073-ce26-6603-f9eb-cc16a209ca31	f	mariadb	01a29073-ca7a-f662-9914-05b17c3b44d4	read	01a29073-ca7a-f662-9914-05b17c3b44d4	2026-12-19 22:37:20.158053+00	2026-12-19 23:37:20.142978+00	\N	\N	\N	\N	t	4	0	747	g_k7x42xveqlfxyapw	\\x01b7d5c9f3187fb1eec60a4e89efd5350b6e4e2bb5893fbaa4c35aadb0c93105e2327ab67bc0c0da0c94be81ffa61e49166d6c659032450b8889ec9f922d65a84b10f88febbb19155baa3e05d700429d9d0102681a104e56cdefefbea418c0473995	read	2026-12-19 22:37:20.158226+00
01a29073-d63f-b2e7-ffad-018ba6046e69	01a29073-cb37-978b-d066-19f2b078ddc5	01a29073-ce26-6603-f9eb-cc16a209ca31	f	mariadb	01a29073-ca7a-f662-9914-05b17c3b44d4	write	01a29073-ca7a-f662-9914-05b17c3b44d4	2026-12-19 22:37:20.319663+00	2026-12-19 23:37:20.315863+00	\N	\N	1000	\N	f	4	4	448	g_4fhykbgcdoeinbpz	\\x01b7d5c9f32be9065fec91ce2edef39be7afba2e92f9eb27979385ab5f68c870c70dd9524efeb1d733c19ca6cdf015272e5dc63a7924bc2b5df9d131dad9b88c1455630a9fd52128f072dfe0b83974b731746c5a93218cdea90040915c0a65bfb048	write	2026-12-19 22:37:20.319782+00
01a29073-d672-43c8-cef4-1396bab11bbd	01a29073-cb37-978b-d066-19f2b078ddc5	01a29073-ce26-6603-f9eb-cc16a209ca31	f	mariadb	01a29073-ca7a-f662-9914-05b17c3b44d4	read	01a29073-ca7a-f662-9914-05b17c3b44d4	2026-12-19 22:37:20.370813+00	2026-12-19 23:37:20.36762+00	2026-12-19 22:37:20.425294+00	01a29073-ca7a-f662-9914-05b17c3b44d4	\N	\N	t	1	0	6	g_kxrsfsastpvip0ds	\\x01b7d5c9f327182c58519330df08410f843edacbe6903a88572cfa2289068e5c04bd3a00cac3e82372838b00a1de670fb2b9e2a33fa37dba9b7f5c108cd97447e8613838a3e3414ede6d6bcc45df56399b53d02171142e6aac75ce4d26be003e16a5		2026-12-19 22:37:20.370892+00
01a29073-ebf5-a076-3fae-289ec9680d94	01a29073-cb37-978b-d066-19f2b078ddc5	01a29073-d6fc-45a2-faa1-a970aaf643df	f	postgres	01a29073-ca7a-f662-9914-05b17c3b44d4	read	01a29073-ca7a-f662-9914-05b17c3b44d4	2026-12-19 22:37:25.877514+00	2026-12-19 23:37:25.874896+00	\N	\N	\N	\N	t	4	0	808	g_oipgnfs6eywuyp5w	\\x01b7d5c9f3f91ac9bf8a28c9700f34aeb63b4807a8e5027da5d43a8e6a42544b860a55c042d64cf4d51fc31caefbd209dbfb3e3c01002eb8cdec7a2fe86e58a8ad25bf39d6801ae2c09cc35416b52dadc19fa380a7a20ff4a49473df8ecb9f229b4e	read	2026-12-19 22:37:25.87756+00
01a29073-ede8-ea34-968e-197b14caaafb	01a29073-cb37-978b-d066-19f2b078ddc5	01a29073-d6fc-45a2-faa1-a970aaf643df	f	postgres	01a29073-ca7a-f662-9914-05b17c3b44d4	write	01a29073-ca7a-f662-9914-05b17c3b44d4	2026-12-19 22:37:26.376982+00	2026-12-19 23:37:26.358077+00	\N	\N	1000	\N	f	4	4	494	g_7iwcay9nvxazvu05	\\x01b7d5c9f37da8b675fee5fd294fb87fe82924701cc1b41b429777b0b429d8609fd51286e41b1f13c1c675c1e37729f578b6ad13ecc5129bf1416ef58047ed4147f3405d378cccef0a822104c9c332255e3053482a78f72521486afe971675d9b47e	write	2026-12-19 22:37:26.385576+00
01a29074-082c-4dcb-3f19-976af5216a12	01a29073-cb37-978b-d066-19f2b078ddc5	01a29073-f2ae-da49-07a0-abaff9a22680	f	mongo	01a29073-ca7a-f662-9914-05b17c3b44d4	write	01a29073-ca7a-f662-9914-05b17c3b44d4	2026-12-19 22:37:33.100232+00	2026-12-19 23:37:33.097255+00	\N	\N	1000	\N	f	2	2	674	g_o8sddoxholrivhke	\\x01b7d5c9f3b85e24288d5d06fdb743b5a93b93771b338c6c838edc47d1dd4dc4ab022302bbc2a46aa7e26b62e7c1b691a18751875ec4d0e0aa1b1fe3e01aa671913aac20d659e5bbde492e3e88d8e378842204488135371a1eadc8de77a53bf21c0e	write	2026-12-19 22:37:33.100269+00
01a29074-0852-fb32-0c81-89303aa8e4af	01a29073-cb37-978b-d066-19f2b078ddc5	01a29073-f2ae-da49-07a0-abaff9a22680	f	mongo	01a29073-ca7a-f662-9914-05b17c3b44d4	read	01a29073-ca7a-f662-9914-05b17c3b44d4	2026-12-19 22:37:33.138197+00	2026-12-19 23:37:33.136018+00	2026-12-19 22:37:33.186481+00	01a29073-ca7a-f662-9914-05b17c3b44d4	\N	\N	t	1	0	134	g_ufzbnhrnbk9eyia3	\\x01b7d5c9f389d5a0ed3b4ab131227c7c59b84619c02bf35ac132cbe4fe31b9717ff3c969bf62a1fef2448537a72396070af9c694288fe19c8b84c67a9e4c4fdbc5b9fe6310f505f1e949946d91b1875e150dd57f6186e8c494d1417c5b9f25666f48		2026-12-19 22:37:33.138274+00
01a29074-0eb4-664a-b617-6ec23f39d9d6	01a29073-cb37-978b-d066-19f2b078ddc5	01a29074-0e13-a452-b491-a8f5535e5d55	t	postgres	01a29073-c669-bba3-ac0c-150801009cf9	read	01a29073-c669-bba3-ac0c-150801009cf9	2026-12-19 22:37:34.772211+00	2026-12-19 23:37:34.770471+00	\N	\N	\N	\N	t	3	0	26	g_tq1qk1ln8evdvtuy	\\x01b7d5c9f361da953c51fb059edd7eb8f5743310b9e9db123a9adbd1c127ae88e6eb6cbb7bf1a2878054f20d423893984454629d974f8d9019e195d53dfdcfcdcf0f596b25381de86e1f5d82fd4893fdf61653eaa97a5158047877155ce63825ed6f		2026-12-19 22:37:34.772314+00
01a29074-1038-fe0a-44ef-15e65c9a4278	01a29073-cb37-978b-d066-19f2b078ddc5	01a29074-0e13-a452-b491-a8f5535e5d55	t	postgres	01a29073-c669-bba3-ac0c-150801009cf9	write	01a29073-c669-bba3-ac0c-150801009cf9	2026-12-19 22:37:35.160373+00	2026-12-19 23:37:35.157689+00	\N	\N	\N	\N	t	5	0	141	g_gyjmlcx4ofhlppft	\\x01b7d5c9f30e24cd86a68689fd36c45dad1776e9e6805e6d6b244ee52cfa24151b8a02088a16f13fc72ed1a8a5cd91416c2341b8c1383dab5a0a8290b591778c1a67e5228d08a9e32ba1a6a747e36a1548ece27deebac238a4aa6094eaef23906559		2026-12-19 22:37:35.160432+00
\.
COPY public.idempotency_keys (account_id, operation, key, request_digest, result_id, created_at) FROM stdin;
01a29073-ca7a-f662-9914-05b17c3b44d4	database.create	make the scratch database	\\x34c4ec97de59c004617d5f4722ace088e85fd50c83edad889c0722313e842471	01a29074-10cf-6d76-bead-5a2fe9c5c821	2026-12-19 22:37:35.311341+00
\.
COPY public.instance (id, key_check) FROM stdin;
01a29073-c4b8-7f8e-4016-e499d3738ffc	\\x01b7d5c9f3a3c59553ccfe9eb03d46ca2ece8bae3d37a3690d3f6e916510bae82d684c84a846
\.
COPY public.ledger ("position", id, account_id, reason, note, amount, slots, storage_bytes, balance, created_at) FROM stdin;
1	01a29073-c66b-1b37-046e-ba786b311d91	01a29073-c669-bba3-ac0c-150801009cf9	welcome		100	0	0	100	2026-12-19 22:37:16.271013+00
2	01a29073-ca7c-899d-60fc-d3d2cb984725	01a29073-ca7a-f662-9914-05b17c3b44d4	welcome		100	0	0	100	2026-12-19 22:37:17.310098+00
3	01a29073-cb38-0b22-9254-7205c0c4df17	01a29073-cb37-978b-d066-19f2b078ddc5	welcome		100	0	0	100	2026-12-19 22:37:17.498572+00
4	01a29073-cd1a-38bc-4f88-f2e1cf555dfd	01a29073-cd19-dd4c-b1a7-556981b6f0b1	welcome		100	0	0	100	2026-12-19 22:37:17.979493+00
5	01a29073-ce0b-989e-54f4-e53eab74f8e4	01a29073-ce0b-989e-54f4-e53e1954f3fd	welcome		100	0	0	100	2026-12-19 22:37:18.220502+00
6	01a29073-ce0f-9c00-1664-a34bd91e5353	01a29073-ca7a-f662-9914-05b17c3b44d4	adjustment	For the café 🙂	1000	0	0	1100	2026-12-19 22:37:18.223555+00
7	01a29073-ce11-0fb6-feda-787f0516adfb	01a29073-ca7a-f662-9914-05b17c3b44d4	trade	1 × 5 database slots	-450	5	0	650	2026-12-19 22:37:18.226179+00
8	01a29073-ce1b-b138-ae0b-ab6916ba9ca3	01a29073-ca7a-f662-9914-05b17c3b44d4	trade	2 × 1 GiB of storage	-200	0	2147483648	450	2026-12-19 22:37:18.235828+00
9	01a29073-ce1f-1919-bc57-4cdb0a3aa705	01a29073-cb37-978b-d066-19f2b078ddc5	adjustment		-30	0	0	70	2026-12-19 22:37:18.240223+00
\.
COPY public.log_usage (owner_id, hour, bytes) FROM stdin;
01a29073-ca7a-f662-9914-05b17c3b44d4	2026-12-19 22:00:00+00	17420
01a29073-c669-bba3-ac0c-150801009cf9	2026-12-19 22:00:00+00	4026
\.
COPY public.login_failures (username, failures, failed_at) FROM stdin;
\.
COPY public.operations (id, account_id, database_id, kind, params, status, attempts, bytes_done, error, created_at, finished_at, stage) FROM stdin;
01a29073-cfac-9abc-eae4-c41cb001fec7	01a29073-ca7a-f662-9914-05b17c3b44d4	01a29073-ce26-6603-f9eb-cc16a209ca31	backup	{"backup": "01MA877KX8EDXYW7Z3B0ZBK1SQ"}	done	1	8816		2026-12-19 22:37:18.62794+00	2026-12-19 22:37:19.304728+00	
01a29073-d380-f18a-d9af-2f6790f28625	01a29073-ca7a-f662-9914-05b17c3b44d4	01a29073-d2b8-cb9c-7d74-e5e109255dbe	last_backup	{"backup": "01MA877MVZZR7SCVCS2RGKHZKM"}	done	1	8899		2026-12-19 22:37:19.611128+00	2026-12-19 22:37:20.120458+00	
01a29073-d926-22ec-8e0c-7825cdc0ea09	01a29073-ca7a-f662-9914-05b17c3b44d4	01a29073-d6fc-45a2-faa1-a970aaf643df	backup	{"backup": "01MA877P95VP0DMG46FJ0CV4QM"}	done	1	4890		2026-12-19 22:37:21.058777+00	2026-12-19 22:37:22.566933+00	
01a29073-e67c-458d-03cf-c2fb40bffc94	01a29073-ca7a-f662-9914-05b17c3b44d4	01a29073-e1c1-2e28-700a-20ffeeb5a2c5	last_backup	{"backup": "01MA877SKPVG27F4WCE2XAWCN7"}	done	1	4938		2026-12-19 22:37:24.469417+00	2026-12-19 22:37:25.827414+00	
01a29073-f6a3-744a-ddd1-d174d383e507	01a29073-ca7a-f662-9914-05b17c3b44d4	01a29073-f2ae-da49-07a0-abaff9a22680	backup	{"backup": "01MA877XN2VZWY0RH307JMQWKZ"}	done	1	2532		2026-12-19 22:37:28.610013+00	2026-12-19 22:37:29.99479+00	
01a29073-fff0-d02b-eaa8-d05e147931a9	01a29073-ca7a-f662-9914-05b17c3b44d4	01a29073-fc9e-efbb-cc66-e2b92f2cb244	last_backup	{"backup": "01MA877ZZGT0NYNA6GBN0VY9C5"}	done	1	2574		2026-12-19 22:37:30.991164+00	2026-12-19 22:37:33.010216+00	
\.
COPY public.packs (id, name, slots, storage_bytes, price_credits, on_sale) FROM stdin;
slot-1	1 database slot	1	0	100	t
slot-5	5 database slots	5	0	450	t
storage-1g	1 GiB of storage	0	1073741824	100	t
storage-5g	5 GiB of storage	0	5368709120	450	t
\.
COPY public.projects (id, account_id, name) FROM stdin;
01a29073-ce23-b825-244f-46d91179c0ea	01a29073-ca7a-f662-9914-05b17c3b44d4	Café 🙂
\.
COPY public.queries (id, connection_id, grant_id, executed_at, duration_ms, rows_affected, rows_captured, sql_text, error, parameters, result) FROM stdin;
01a29073-d5cf-dc03-0a74-336e512f48b9	01a29073-d5ce-f13c-da75-1c63113b1259	01a29073-d59e-3c00-924c-6aae09a16808	2026-12-19 22:37:20.207+00	0.214547	0	0	START TRANSACTION		\N	\N
01a29073-d5cf-dc03-0a74-336e92949b0f	01a29073-d5ce-f13c-da75-1c63113b1259	01a29073-d59e-3c00-924c-6aae09a16808	2026-12-19 22:37:20.207+00	0.360684	4	4	SELECT id, name, HEX(photo), stock, serial, price, CONCAT(weight), CONCAT(ratio), made, sold, BIN(flags), extra, mood\n\t\t\t\tFROM items ORDER BY id		\N	\\x487e000269640303046e616d65fd040a4845582870686f746f29fa000573746f636b08080673657269616c0820057072696365f6000e434f4e4341542877656967687429fd000d434f4e43415428726174696f29fd00046d6164650a8004736f6c640c800a42494e28666c61677329fd00056578747261fc90046d6f6f64fe0052e501013111c3a9f09f9982f0a09c8e20273b090a5c210a30304646354330413237133932323333373230333638353437373538303714313834343637343430373337303935353136313520312e35303030303030303030303030303030303030303030303030303030303016312e373937363933313334383632333135376533303804302e32350a313030302d30312d30311a393939392d31322d33312032333a35393a35392e39393939393909313030303030303031267b2264656570223a205b312c207b22656d6f6a69223a2022f09f9982227d2c206e756c6c5d7d08c3a96e657276c3a9529e010132012100142d3932323333373230333638353437373538303801304231323334353637383930313233343536373839303132333435363738393031323334352e3030303030303030303030303030303030303030303030303030303030310635652d333234052d316533300a303030302d30302d30301a313936392d31322d33312032333a35393a35392e3030303030310130046e756c6c0463616c6d520e0133fbfbfbfbfbfbfbfbfbfbfbfb521f013411616674657220746865206261636b757021fbfbfbfbfbfbfbfbfbfbfb
01a29073-d5d0-de92-1ddc-c605cad61e6c	01a29073-d5ce-f13c-da75-1c63113b1259	01a29073-d59e-3c00-924c-6aae09a16808	2026-12-19 22:37:20.208+00	0.156677	0	0	ROLLBACK		\N	\N
01a29073-d62a-6da9-6bea-79bb6e2bf51c	01a29073-d629-906d-2c4e-ad13cc6df8cb	01a29073-d59e-3c00-924c-6aae09a16808	2026-12-19 22:37:20.298+00	0	\N	0	CREATE TABLE IF NOT EXISTS notes (body mediumtext)	This grant is read-only, and does not allow CREATE.	\N	\N
01a29073-d62a-6da9-6bea-79bb6fc41c8a	01a29073-d629-906d-2c4e-ad13cc6df8cb	01a29073-d59e-3c00-924c-6aae09a16808	2026-12-19 22:37:20.298+00	0	\N	0	INSERT INTO notes VALUES ('460Sba6qCLLtGjwPjdewVrjXoyiri8Sf')	This grant is read-only, and does not allow INSERT.	\N	\N
01a29073-d635-5b3c-5366-07ad0b2709ce	01a29073-d634-e89e-f8ed-dbeb3b457a8d	01a29073-d59e-3c00-924c-6aae09a16808	2026-12-19 22:37:20.309+00	0.401321	2	2	SELECT * FROM items WHERE name = ? OR photo = ? OR stock = ? OR weight > ? OR made = ?		\\x7b2276616c756573223a5b22c3a9f09f9982222c225c5c78303066663563222c222d39323233333732303336383534373735383038222c22302e31222c6e756c6c5d2c22666f726d61745f636f646573223a5b312c312c312c312c315d2c22747970655f6f696473223a5b3235342c3235342c382c352c365d7d	\\x4864010269640303046e616d65fd040570686f746ffc900573746f636b08080673657269616c0820057072696365f60006776569676874050005726174696f0400046d6164650a8004736f6c640c8005666c6167731020056578747261fc90046d6f6f64fe0052a0010000000100000011c3a9f09f9982f0a09c8e20273b090a5c210500ff5c0a27ffffffffffffff7fffffffffffffffff20312e353030303030303030303030303030303030303030303030303030303030ffffffffffffef7f0000803e04e80301010b0f270c1f173b3b3f420f00020101267b2264656570223a205b312c207b22656d6f6a69223a2022f09f9982227d2c206e756c6c5d7d08c3a96e657276c3a952830100000002000000012100000000000000008000000000000000004231323334353637383930313233343536373839303132333435363738393031323334352e3030303030303030303030303030303030303030303030303030303030310100000000000000caf249f1000bb1070c1f173b3b01000000020000046e756c6c0463616c6d
01a29073-d661-93fe-3cf5-c20f4e6d8d87	01a29073-d65f-f2a4-884b-ae24be1295ee	01a29073-d63f-b2e7-ffad-018ba6046e69	2026-12-19 22:37:20.353+00	0.172868	0	0	START TRANSACTION		\N	\N
01a29073-d662-dcca-e1cd-81dbb654902c	01a29073-d65f-f2a4-884b-ae24be1295ee	01a29073-d63f-b2e7-ffad-018ba6046e69	2026-12-19 22:37:20.354+00	0.407433	4	0	SELECT id, name, HEX(photo), stock, serial, price, CONCAT(weight), CONCAT(ratio), made, sold, BIN(flags), extra, mood\n\t\t\t\tFROM items ORDER BY id		\N	\N
01a29073-d662-dcca-e1cd-81dc51763088	01a29073-d65f-f2a4-884b-ae24be1295ee	01a29073-d63f-b2e7-ffad-018ba6046e69	2026-12-19 22:37:20.354+00	0.127542	0	0	ROLLBACK		\N	\N
01a29073-d66d-b541-73e6-3ba43c8f04df	01a29073-d66c-a51c-144d-7c47522ba9af	01a29073-d63f-b2e7-ffad-018ba6046e69	2026-12-19 22:37:20.365+00	0	\N	0	CREATE TABLE IF NOT EXISTS notes (body mediumtext)	This grant is for data alone, and does not allow CREATE.	\N	\N
01a29073-d66e-a3b5-f4e3-1e0a226180cd	01a29073-d66c-a51c-144d-7c47522ba9af	01a29073-d63f-b2e7-ffad-018ba6046e69	2026-12-19 22:37:20.366+00	0.513194	1	0	INSERT INTO notes VALUES ('RP1tURvoLXVMQZcjjZFoQ3UFb7GexwRv')		\N	\N
01a29073-d68f-4cc8-417f-e06d0c7d5fce	01a29073-d68f-4cc8-417f-e06c6ec9bd58	01a29073-d672-43c8-cef4-1396bab11bbd	2026-12-19 22:37:20.399+00	0.311932	1	1	SELECT count(*) FROM notes		\N	\\x480c0008636f756e74282a29088152020132
01a29073-ed13-2619-640e-eb2e13dcc1e0	01a29073-ed11-d7ce-33b5-42324496d3cb	01a29073-ebf5-a076-3fae-289ec9680d94	2026-12-19 22:37:26.163+00	0.622451	\N	0	begin		\N	\N
01a29073-ed18-8dc4-9a26-ca18042c1e42	01a29073-ed11-d7ce-33b5-42324496d3cb	01a29073-ebf5-a076-3fae-289ec9680d94	2026-12-19 22:37:26.168+00	3.466418	5	5	SELECT items::text FROM items ORDER BY id		\N	\\x481e0001000000016974656d730000000000000000000019ffffffffffff000052db010001000000d528312c22c3a9f09f9982f0a09c8e20273b090a5c5c2e0a21222c225c5c7830306666356330613237222c393232333337323033363835343737353830372c312e35302c312e37393736393331333438363233313537652b3330382c22343731332d30312d3031204243222c22313939392d31322d33312032333a35393a35392e3939393939392b3030222c227b2222612c6222222c4e554c4c2c222222227d222c227b22226465657022223a205b312c207b2222656d6f6a6922223a202222f09f998222227d2c206e756c6c5d7d222cf09f99822952860100010000008028322c212c225c5c78222c2d393232333337323033363835343737353830382c3132333435363738393031323334353637383930313233343536373839302e3030303030303030303030303030303030303030312c35652d3332342c353837343839372d31322d33312c696e66696e6974792c7b7d2c6e756c6c2c63616c6d29523b00010000003528332c226e6f742061206e756d62657221222c2c302c4e614e2c2d302c323030302d30322d32392c2d696e66696e6974792c2c2c29521300010000000d28342c2c2c2c2c2c2c2c2c2c29522600010000002028352c22616674657220746865206261636b757021222c2c2c2c2c2c2c2c2c29
01a29073-ed1c-1f5d-e046-68c92598a0e7	01a29073-ed11-d7ce-33b5-42324496d3cb	01a29073-ebf5-a076-3fae-289ec9680d94	2026-12-19 22:37:26.172+00	3.411263	\N	0	rollback		\N	\N
01a29073-ed5c-6e5f-b120-ed7fde275ce3	01a29073-ed5c-6e5f-b120-ed7f33ae450c	01a29073-ebf5-a076-3fae-289ec9680d94	2026-12-19 22:37:26.236+00	0	\N	0	CREATE TABLE IF NOT EXISTS notes (body text)	This grant is read-only, and does not allow CREATE.	\N	\N
01a29073-ed60-e8d9-d136-77aef9b37a23	01a29073-ed5c-6e5f-b120-ed7f33ae450c	01a29073-ebf5-a076-3fae-289ec9680d94	2026-12-19 22:37:26.24+00	0	\N	0	INSERT INTO notes VALUES ('ysM5wOYY2tfrDt9uNPumR0dqkv3pw0LV')	This grant is read-only, and does not allow INSERT.	\N	\N
01a29073-edb5-dee9-b592-29b699a0a3bf	01a29073-edae-5696-379c-889f972bb54f	01a29073-ebf5-a076-3fae-289ec9680d94	2026-12-19 22:37:26.325+00	11.163033	2	2	SELECT * FROM items WHERE name = $1 OR photo = $2 OR stock = $3 OR weight > $4 OR made = $5		\\x0005000000190000001100000014000002bd0000043a000500000001000100010001000500000006c3a9f09f99820000000300ff5c000000088000000000000000000000083fb999999999999affffffff	\\x489b02000b00010000000100010000000100010001000000000000000b6964000000401a0001000000170004ffffffff00006e616d65000000401a000200000019ffffffffffff000070686f746f000000401a000300000011ffffffffffff000073746f636b000000401a0004000000140008ffffffff00007072696365000000401a0005000006a4ffffffffffff0000776569676874000000401a0006000002bd0008ffffffff00006d616465000000401a00070000043a0004ffffffff0000736f6c64000000401a0008000004a00008ffffffff000074616773000000401a0009000003f1ffffffffffff00006578747261000000401a000a00000edaffffffffffff00006d6f6f64000000401a000b000040150004ffffffff000052a301000b000000040000000100000013c3a9f09f9982f0a09c8e20273b090a5c2e0a210000000500ff5c0a27000000087fffffffffffffff00000004312e3530000000087fefffffffffffff00000004ffda97cd00000008ffffffffffffffff0000000f7b22612c62222c4e554c4c2c22227d000000267b2264656570223a205b312c207b22656d6f6a69223a2022f09f9982227d2c206e756c6c5d7d00000004f09f9982528d01000b0000000400000002000000012100000000000000088000000000000000000000343132333435363738393031323334353637383930313233343536373839302e303030303030303030303030303030303030303031000000080000000000000001000000047fda970c000000087fffffffffffffff000000027b7d000000046e756c6c0000000463616c6d
01a29073-eed2-f42a-c8bb-4433c6b052f5	01a29073-eed0-674a-89e6-3707cb3b5ee2	01a29073-ede8-ea34-968e-197b14caaafb	2026-12-19 22:37:26.61+00	0.807843	\N	0	begin		\N	\N
01a29073-eed6-7f0b-9c3b-0e7360322d23	01a29073-eed0-674a-89e6-3707cb3b5ee2	01a29073-ede8-ea34-968e-197b14caaafb	2026-12-19 22:37:26.614+00	15.46687	5	0	SELECT items::text FROM items ORDER BY id		\N	\N
01a29073-eee6-0837-931f-f0088d209e96	01a29073-eed0-674a-89e6-3707cb3b5ee2	01a29073-ede8-ea34-968e-197b14caaafb	2026-12-19 22:37:26.63+00	0.367758	\N	0	rollback		\N	\N
01a29073-ef22-4405-d470-e833c74b2bd7	01a29073-ef20-56ca-164d-f1162d112966	01a29073-ede8-ea34-968e-197b14caaafb	2026-12-19 22:37:26.69+00	0	\N	0	CREATE TABLE IF NOT EXISTS notes (body text)	This grant is for data alone, and does not allow CREATE.	\N	\N
01a29073-ef23-7cce-7719-cac6fa746ba4	01a29073-ef20-56ca-164d-f1162d112966	01a29073-ede8-ea34-968e-197b14caaafb	2026-12-19 22:37:26.691+00	2.719371	1	0	INSERT INTO notes VALUES ('wcDHKK0MwMcDwG0xfNLoFpXnpPfaXgo4')		\N	\N
01a29073-f02a-3ed9-3fc8-8bd565aa1386	01a29073-f020-998d-2c3f-9455cafbafa1	01a29073-ef29-b38a-5bbe-4156886d52bb	2026-12-19 22:37:26.954+00	1.466052	1	1	SELECT count(*) FROM notes		\N	\\x481e000100010001636f756e7400000000000000000000140008ffffffff0000520e0001000000080000000000000002
01a29074-0815-e7b7-ab2f-d52dbc7603bd	01a29074-0815-e7b7-ab2f-d52d122c80b0	01a29074-07fd-965f-eefe-4a7371dc93f6	2026-12-19 22:37:33.077+00	4.021281	4	4	{"find":"items","sort":{"_id":1},"$db":"ug_05p5y3ph6m_1"}		\N	\\x52c501c5000000105f69640001000000026e616d650011000000c3a9f09f9982f0a09c8e20273b090a5c001273746f636b00ffffffffffffff7f0177656967687400ffffffffffffef7f0570686f746f00050000000000ff5c0a2709736f6c6400ffdb1fd277e600000365787472610057000000107a0001000000036100480000000464656570003d000000103000010000000331001500000002656d6f6a690005000000f09f998200000a32000233000400000074776f000134000000000000000c4000000000526969000000105f69640002000000026e616d650001000000001273746f636b000000000000000080017765696768740001000000000000000570686f746f00000000008009736f6c64000028d3ed7cc7ffff03657874726100050000000004746167730005000000000052a401a4000000105f69640003000000026e616d65000600000074797065730010696e740000000080126c6f6e6700070000000000000001646f75626c65000000000000001c400879657300010a6e6f7468696e6700076d616b6572000123456789abcdef012345670b7061747465726e005e612e2a5c642400696d00117469636b000700000000f1536505757569640010000000040123456789abcdef0123456789abcdef00522929000000105f69640004000000026e616d650011000000616674657220746865206261636b75700000
01a29074-0823-887d-528d-c45d03b74479	01a29074-0822-9932-adcb-e9c2dc6110ab	01a29074-07fd-965f-eefe-4a7371dc93f6	2026-12-19 22:37:33.091+00	0	\N	0	{"insert":"notes","ordered":true,"$db":"ug_05p5y3ph6m_1","documents":[{"_id":{"$oid":"6b27072df60301119b273bc7"},"body":"6SiGsTi5s12CZprziApWJus1tRd5hnEz"}]}	This grant is read-only, and does not allow the command insert.	\N	\N
01a29074-0842-c689-3764-b78795a3cac3	01a29074-0840-6505-a803-b94ba11ab333	01a29074-082c-4dcb-3f19-976af5216a12	2026-12-19 22:37:33.122+00	2.546623	4	0	{"find":"items","sort":{"_id":1},"$db":"ug_05p5y3ph6m_1"}		\N	\N
01a29074-084c-d195-21fa-d40054220800	01a29074-084b-5d19-9a93-8e5caa6f3155	01a29074-082c-4dcb-3f19-976af5216a12	2026-12-19 22:37:33.132+00	2.968493	1	0	{"insert":"notes","ordered":true,"$db":"ug_05p5y3ph6m_1","documents":[{"_id":{"$oid":"6b27072df60301119b273bcb"},"body":"sILhYbC42D75NbdJ2lKPbvENeLBO5ZkB"}]}		\N	\N
01a29074-0f2c-5326-cc31-ced167fb9174	01a29074-0f2c-5326-cc31-ced14ed14f5a	01a29074-0eb4-664a-b617-6ec23f39d9d6	2026-12-19 22:37:34.892+00	0.953018	\N	0	begin		\N	\N
01a29074-0868-3ddd-2c6f-666e61c0c0e5	01a29074-0867-41b8-692d-209557146dae	01a29074-0852-fb32-0c81-89303aa8e4af	2026-12-19 22:37:33.16+00	18.009836	1	1	{"aggregate":"notes","pipeline":[{"$match":{}},{"$group":{"_id":1,"n":{"$sum":1}}}],"cursor":{},"$db":"ug_05p5y3ph6m_1"}		\N	\\x521515000000105f69640001000000106e000200000000
01a29074-0f2f-d32e-63b3-f3058b5a9ec1	01a29074-0f2c-5326-cc31-ced14ed14f5a	01a29074-0eb4-664a-b617-6ec23f39d9d6	2026-12-19 22:37:34.895+00	1.507801	1	1	SELECT name FROM items		\N	\\x481d0001000000016e616d650000004182000100000019ffffffffffff0000521500010000000f75705f677379617237687165355f31
01a29074-0f31-7f30-26fb-82a6948b6510	01a29074-0f2c-5326-cc31-ced14ed14f5a	01a29074-0eb4-664a-b617-6ec23f39d9d6	2026-12-19 22:37:34.897+00	6.19745	\N	0	rollback		\N	\N
01a29074-1078-a82a-369d-555ad3e3804e	01a29074-1077-bc42-367f-a575df0cfff8	01a29074-1038-fe0a-44ef-15e65c9a4278	2026-12-19 22:37:35.224+00	0.472156	\N	0	begin		\N	\N
01a29074-107c-32e7-fef9-1aae9addc308	01a29074-1077-bc42-367f-a575df0cfff8	01a29074-1038-fe0a-44ef-15e65c9a4278	2026-12-19 22:37:35.228+00	1.262836	1	1	SELECT name FROM items		\N	\\x481d0001000000016e616d650000004182000100000019ffffffffffff0000521500010000000f75705f677379617237687165355f31
01a29074-107d-e158-b345-8e4b4e8ac319	01a29074-1077-bc42-367f-a575df0cfff8	01a29074-1038-fe0a-44ef-15e65c9a4278	2026-12-19 22:37:35.229+00	0.287245	\N	0	rollback		\N	\N
01a29074-10c7-7f04-22de-5a1d0cef73a5	01a29074-10c7-7f04-22de-5a1c562b939a	01a29074-1038-fe0a-44ef-15e65c9a4278	2026-12-19 22:37:35.303+00	4.559903	\N	0	CREATE TABLE IF NOT EXISTS notes (body text)		\N	\N
01a29074-10cc-e2fa-f9c9-aa242d85c63e	01a29074-10c7-7f04-22de-5a1c562b939a	01a29074-1038-fe0a-44ef-15e65c9a4278	2026-12-19 22:37:35.308+00	1.588735	1	0	INSERT INTO notes VALUES ('eFCGpiaqL91snUmPfCxmTn5MDzcxtNOg')		\N	\N
01a29074-102f-5f26-c241-3b0ff42499fb	01a29074-102d-6af0-b931-9ad7dc0cce42	01a29074-0eb4-664a-b617-6ec23f39d9d6	2026-12-19 22:37:35.151+00	0	\N	0	CREATE TABLE IF NOT EXISTS notes (body text)	This grant is read-only, and does not allow CREATE.	\N	\N
01a29074-1034-d0dd-215a-3af4f6742978	01a29074-102d-6af0-b931-9ad7dc0cce42	01a29074-0eb4-664a-b617-6ec23f39d9d6	2026-12-19 22:37:35.156+00	0	\N	0	INSERT INTO notes VALUES ('kGEZnchyUcz1EFp59ENlWs86iAT9YwCn')	This grant is read-only, and does not allow INSERT.	\N	\N
\.
COPY public.registered_databases (id, name, description, engine, host, port, database_name, username, sealed_password, read_username, sealed_read_password, ssl_mode, auth_source, created_by, created_at) FROM stdin;
01a29074-0e13-a452-b491-a8f5535e5d55	JkkWIhePbGb106ZOhkCwAOUD5KBqosMe	Outside 🙂	postgres	127.0.0.1	5432	up_gsyar7hqe5_1	dup_gsyar7hqe5_1	\\x01b7d5c9f307e5577ee921700ae1c9ac0642bbd1c3c2b2618fe6c87206d464464e316801b15190baee60f799c374a31199b1b99239b03b943eb17d7034cf837225	dup_gsyar7hqe5_1	\\x01b7d5c9f3eb7c6e3c6933f0528c07ec1cb37560332d3f15ad659bc63509adeaacbb31485d0348cdc66fa4baaa514f184f85272357de375516730d7b32b16076ff	prefer		01a29073-c669-bba3-ac0c-150801009cf9	2026-12-19 22:37:34.768448+00
\.
COPY public.request_counts (subject, requests, reset_at) FROM stdin;
01MA877JKTYSH9J505P5Y3PH6M	114	2026-12-19 22:38:18+00
01MA877HK9QEHTR30N100G177S	12	2026-12-19 22:38:17+00
01MA877JSQJY5X0SGSYAR7HQE5	14	2026-12-19 22:38:20+00
01MA877K8SVN6B39TND60VDW5H	4	2026-12-19 22:38:20+00
\.
COPY public.river_job (id, state, attempt, max_attempts, attempted_at, created_at, finalized_at, scheduled_at, priority, args, attempted_by, errors, kind, metadata, queue, tags, unique_key, unique_states) FROM stdin;
71	scheduled	0	25	\N	2026-12-19 22:37:38.46673+00	\N	2026-12-19 22:37:41.466696+00	1	{"database": "01MA877NNXMABDT895T92V6QE5"}	\N	\N	database.converge	{}	default	{}	\N	\N
72	scheduled	0	25	\N	2026-12-19 22:37:38.467142+00	\N	2026-12-19 22:37:41.467134+00	1	{"database": "01MA87827FQ251TVNCW39VVWNE"}	\N	\N	database.converge	{}	default	{}	\N	\N
73	scheduled	0	25	\N	2026-12-19 22:37:38.467338+00	\N	2026-12-19 22:37:41.467333+00	1	{"database": "01MA877W5E405GV3WE3SSJZHPA"}	\N	\N	database.converge	{}	default	{}	\N	\N
\.
COPY public.river_leader (elected_at, expires_at, leader_id, name) FROM stdin;
\.
COPY public.river_migration (line, version, created_at) FROM stdin;
main	1	2026-12-19 22:37:15.682041+00
main	2	2026-12-19 22:37:15.691545+00
main	3	2026-12-19 22:37:15.742271+00
main	4	2026-12-19 22:37:15.75737+00
main	5	2026-12-19 22:37:15.773146+00
main	6	2026-12-19 22:37:15.812252+00
main	7	2026-12-19 22:37:15.816315+00
main	8	2026-12-19 22:37:15.830761+00
\.
COPY public.river_notification (id, created_at, payload, topic) FROM stdin;
\.
COPY public.river_queue (name, created_at, metadata, paused_at, updated_at) FROM stdin;
operations	2026-12-19 22:37:16.530065+00	{}	\N	2026-12-19 22:37:16.530065+00
default	2026-12-19 22:37:16.550588+00	{}	\N	2026-12-19 22:37:16.550588+00
\.
COPY public.servers (id, engine, configured, created_at, name, sealed_url, public_host, public_port, capacity, draining) FROM stdin;
01a29073-c4ba-2f53-01db-fc18f7fb7816	mariadb	t	2026-12-19 22:37:15.834665+00		\N		0	10000	f
01a29073-c4bb-d802-9940-28a0b0048587	postgres	t	2026-12-19 22:37:15.837376+00		\N		0	10000	f
01a29073-c4bd-ecb5-86b0-e0190c935b60	mongo	t	2026-12-19 22:37:15.837616+00		\N		0	10000	f
\.
COPY public.sessions (id, account_id, digest, address, user_agent, created_at, expires_at) FROM stdin;
01a29073-c990-81f6-2cc6-a63c92e2fc53	01a29073-c669-bba3-ac0c-150801009cf9	\\x08ec2680485228d07fcc8337f2a339667dfeecc44840ab94230785413c574092	127.0.0.1	Go-http-client/1.1	2026-12-19 22:37:17.070265+00	2026-12-19 23:37:17.070265+00
01a29073-cad6-5739-606f-f8b50be0706f	01a29073-ca7a-f662-9914-05b17c3b44d4	\\x4e4099302ba07425462c5f4fe8d56e1e42063dce4ad24848a9c681fa4c22b6d2	127.0.0.1	Go-http-client/1.1	2026-12-19 22:37:17.397742+00	2026-12-19 23:37:17.397742+00
01a29073-ccbb-45a0-afd4-a4f9926f8987	01a29073-cb37-978b-d066-19f2b078ddc5	\\xbaf517b168344aba432f906367fdb6b93e16a80451f39f99a3487053d39d4adc	127.0.0.1	Go-http-client/1.1	2026-12-19 22:37:17.883535+00	2026-12-19 23:37:17.883535+00
01a29073-cd9c-b6f3-06c8-811221e1d102	01a29073-c669-bba3-ac0c-150801009cf9	\\xa1739b1e35896b1797230fe1f04aa57cfadc62b89b5ad75c28cfe4af9dda73c4	127.0.0.1	Go-http-client/1.1	2026-12-19 22:37:18.108697+00	2026-12-26 22:37:18.108697+00
01a29073-cdb7-a91b-461f-59991fb66d32	01a29073-ca7a-f662-9914-05b17c3b44d4	\\xc94559ffdb6db59d45ece3b8c317173251e71256cf0a860c7e77eb8f8b0da70f	127.0.0.1	Go-http-client/1.1	2026-12-19 22:37:18.135219+00	2026-12-26 22:37:18.135219+00
01a29073-cdd5-b11d-8b5f-60ff289f2488	01a29073-cb37-978b-d066-19f2b078ddc5	\\xcf0d297b6a687a890c1711fdf3f928b8f8facd62bf3c06ab07493a11ed2c0c0d	127.0.0.1	Go-http-client/1.1	2026-12-19 22:37:18.164907+00	2026-12-26 22:37:18.164907+00
\.
COPY public.setup_tokens (digest, created_at) FROM stdin;
\.
COPY public.size_history (database_id, measured_at, size_bytes) FROM stdin;
01a29073-ce26-6603-f9eb-cc16a209ca31	2026-12-19 22:37:00+00	311296
\.
COPY public.spools (id, shipped, seen_at) FROM stdin;
01a29073-c787-a925-77e3-1f147ad525e7	01a29074-1078-a82a-369d-555b22f68891	2026-12-19 22:37:35.393659+00
\.
SELECT pg_catalog.setval('public.goose_db_version_id_seq', 6, true);
SELECT pg_catalog.setval('public.ledger_position_seq', 9, true);
SELECT pg_catalog.setval('public.river_job_id_seq', 74, true);
SELECT pg_catalog.setval('public.river_notification_id_seq', 1, false);
ALTER TABLE ONLY public.accounts
    ADD CONSTRAINT accounts_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.accounts
    ADD CONSTRAINT accounts_slug_key UNIQUE (slug);
ALTER TABLE ONLY public.api_keys
    ADD CONSTRAINT api_keys_digest_key UNIQUE (digest);
ALTER TABLE ONLY public.api_keys
    ADD CONSTRAINT api_keys_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.audit_events
    ADD CONSTRAINT audit_events_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.backups
    ADD CONSTRAINT backups_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.connections
    ADD CONSTRAINT connections_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.database_counters
    ADD CONSTRAINT database_counters_pkey PRIMARY KEY (account_id, engine);
ALTER TABLE ONLY public.databases
    ADD CONSTRAINT databases_db_name_key UNIQUE (db_name);
ALTER TABLE ONLY public.databases
    ADD CONSTRAINT databases_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.findings
    ADD CONSTRAINT findings_pkey PRIMARY KEY (server_id, subject, kind);
ALTER TABLE ONLY public.goose_db_version
    ADD CONSTRAINT goose_db_version_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.grants
    ADD CONSTRAINT grants_login_key UNIQUE (login);
ALTER TABLE ONLY public.grants
    ADD CONSTRAINT grants_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.idempotency_keys
    ADD CONSTRAINT idempotency_keys_pkey PRIMARY KEY (account_id, operation, key);
ALTER TABLE ONLY public.instance
    ADD CONSTRAINT instance_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.ledger
    ADD CONSTRAINT ledger_id_key UNIQUE (id);
ALTER TABLE ONLY public.ledger
    ADD CONSTRAINT ledger_pkey PRIMARY KEY ("position");
ALTER TABLE ONLY public.log_usage
    ADD CONSTRAINT log_usage_pkey PRIMARY KEY (owner_id, hour);
ALTER TABLE ONLY public.login_failures
    ADD CONSTRAINT login_failures_pkey PRIMARY KEY (username);
ALTER TABLE ONLY public.operations
    ADD CONSTRAINT operations_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.packs
    ADD CONSTRAINT packs_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.projects
    ADD CONSTRAINT projects_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.queries
    ADD CONSTRAINT queries_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.registered_databases
    ADD CONSTRAINT registered_databases_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.request_counts
    ADD CONSTRAINT request_counts_pkey PRIMARY KEY (subject);
ALTER TABLE ONLY public.river_job
    ADD CONSTRAINT river_job_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.river_leader
    ADD CONSTRAINT river_leader_pkey PRIMARY KEY (name);
ALTER TABLE ONLY public.river_migration
    ADD CONSTRAINT river_migration_pkey1 PRIMARY KEY (line, version);
ALTER TABLE ONLY public.river_notification
    ADD CONSTRAINT river_notification_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.river_queue
    ADD CONSTRAINT river_queue_pkey PRIMARY KEY (name);
ALTER TABLE ONLY public.servers
    ADD CONSTRAINT servers_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.sessions
    ADD CONSTRAINT sessions_digest_key UNIQUE (digest);
ALTER TABLE ONLY public.sessions
    ADD CONSTRAINT sessions_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.setup_tokens
    ADD CONSTRAINT setup_tokens_pkey PRIMARY KEY (digest);
ALTER TABLE ONLY public.size_history
    ADD CONSTRAINT size_history_pkey PRIMARY KEY (database_id, measured_at);
ALTER TABLE ONLY public.spools
    ADD CONSTRAINT spools_pkey PRIMARY KEY (id);
CREATE UNIQUE INDEX accounts_username ON public.accounts USING btree (lower(username));
CREATE INDEX api_keys_account ON public.api_keys USING btree (account_id);
CREATE INDEX api_keys_project ON public.api_keys USING btree (project_id) WHERE (project_id IS NOT NULL);
CREATE INDEX audit_events_account ON public.audit_events USING btree (account_id, created_at);
CREATE INDEX audit_events_performer ON public.audit_events USING btree (performed_by, created_at);
CREATE INDEX audit_events_time ON public.audit_events USING btree (created_at);
CREATE INDEX audit_events_type ON public.audit_events USING btree (event_type, created_at);
CREATE INDEX backups_account ON public.backups USING btree (account_id);
CREATE INDEX backups_database ON public.backups USING btree (database_id, id);
CREATE INDEX backups_expiry ON public.backups USING btree (expires_at) WHERE (expires_at IS NOT NULL);
CREATE INDEX connections_grant ON public.connections USING btree (grant_id, id);
CREATE INDEX connections_open ON public.connections USING btree (spool_id) WHERE (disconnected_at IS NULL);
CREATE INDEX databases_account ON public.databases USING btree (account_id);
CREATE INDEX databases_backed_up ON public.databases USING btree (backed_up_at);
CREATE INDEX databases_expiry ON public.databases USING btree (expires_at) WHERE (expires_at IS NOT NULL);
CREATE UNIQUE INDEX databases_name ON public.databases USING btree (account_id, lower(name)) WHERE (deleted_at IS NULL);
CREATE INDEX databases_pending ON public.databases USING btree (id) WHERE (revision <> converged_revision);
CREATE INDEX databases_project ON public.databases USING btree (project_id) WHERE (project_id IS NOT NULL);
CREATE INDEX databases_server ON public.databases USING btree (server_id);
CREATE INDEX databases_user ON public.databases USING btree (db_user);
CREATE INDEX grants_database ON public.grants USING btree (database_id);
CREATE INDEX grants_owner ON public.grants USING btree (owner_id);
CREATE INDEX grants_upstream ON public.grants USING btree (id) WHERE (upstream_level <> ''::text);
CREATE INDEX grants_user ON public.grants USING btree (user_id);
CREATE UNIQUE INDEX instance_one_row ON public.instance USING btree ((true));
CREATE INDEX ledger_account ON public.ledger USING btree (account_id, "position");
CREATE INDEX operations_account ON public.operations USING btree (account_id);
CREATE INDEX operations_database ON public.operations USING btree (database_id, id);
CREATE UNIQUE INDEX operations_one_at_a_time ON public.operations USING btree (database_id, kind) WHERE ((finished_at IS NULL) AND (kind <> 'backup'::text));
CREATE INDEX operations_unfinished ON public.operations USING btree (id) WHERE (finished_at IS NULL);
CREATE UNIQUE INDEX projects_name ON public.projects USING btree (account_id, lower(name));
CREATE INDEX queries_connection ON public.queries USING btree (connection_id, id);
CREATE INDEX queries_grant ON public.queries USING btree (grant_id, id);
CREATE UNIQUE INDEX registered_databases_name ON public.registered_databases USING btree (lower(name));
CREATE INDEX river_job_args_index ON public.river_job USING gin (args);
CREATE INDEX river_job_kind ON public.river_job USING btree (kind);
CREATE INDEX river_job_metadata_index ON public.river_job USING gin (metadata);
CREATE INDEX river_job_prioritized_fetching_index ON public.river_job USING btree (state, queue, priority, scheduled_at, id);
CREATE INDEX river_job_state_and_finalized_at_index ON public.river_job USING btree (state, finalized_at) WHERE (finalized_at IS NOT NULL);
CREATE UNIQUE INDEX river_job_unique_idx ON public.river_job USING btree (unique_key) WHERE ((unique_key IS NOT NULL) AND (unique_states IS NOT NULL) AND public.river_job_state_in_bitmask(unique_states, state));
CREATE INDEX river_notification_created_at_idx ON public.river_notification USING btree (created_at);
CREATE INDEX river_notification_topic_id_idx ON public.river_notification USING btree (topic, id);
CREATE UNIQUE INDEX servers_configured ON public.servers USING btree (engine) WHERE configured;
CREATE INDEX sessions_account ON public.sessions USING btree (account_id);
CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON public.ledger FOR EACH STATEMENT EXECUTE FUNCTION public.refuse_change();
ALTER TABLE ONLY public.api_keys
    ADD CONSTRAINT api_keys_account_id_fkey FOREIGN KEY (account_id) REFERENCES public.accounts(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.api_keys
    ADD CONSTRAINT api_keys_project_id_fkey FOREIGN KEY (project_id) REFERENCES public.projects(id) ON DELETE SET NULL;
ALTER TABLE ONLY public.database_counters
    ADD CONSTRAINT database_counters_account_id_fkey FOREIGN KEY (account_id) REFERENCES public.accounts(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.databases
    ADD CONSTRAINT databases_account_id_fkey FOREIGN KEY (account_id) REFERENCES public.accounts(id);
ALTER TABLE ONLY public.databases
    ADD CONSTRAINT databases_project_id_fkey FOREIGN KEY (project_id) REFERENCES public.projects(id) ON DELETE SET NULL;
ALTER TABLE ONLY public.databases
    ADD CONSTRAINT databases_server_id_fkey FOREIGN KEY (server_id) REFERENCES public.servers(id);
ALTER TABLE ONLY public.findings
    ADD CONSTRAINT findings_server_id_fkey FOREIGN KEY (server_id) REFERENCES public.servers(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.idempotency_keys
    ADD CONSTRAINT idempotency_keys_account_id_fkey FOREIGN KEY (account_id) REFERENCES public.accounts(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.operations
    ADD CONSTRAINT operations_account_id_fkey FOREIGN KEY (account_id) REFERENCES public.accounts(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.projects
    ADD CONSTRAINT projects_account_id_fkey FOREIGN KEY (account_id) REFERENCES public.accounts(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.sessions
    ADD CONSTRAINT sessions_account_id_fkey FOREIGN KEY (account_id) REFERENCES public.accounts(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.size_history
    ADD CONSTRAINT size_history_database_id_fkey FOREIGN KEY (database_id) REFERENCES public.databases(id) ON DELETE CASCADE;
