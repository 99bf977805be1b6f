SET default_transaction_read_only = off;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
CREATE ROLE cubby_spare_01ma877h5rfy7405q4k79q73zw_brixsqgjzb;
ALTER ROLE cubby_spare_01ma877h5rfy7405q4k79q73zw_brixsqgjzb WITH NOSUPERUSER INHERIT NOCREATEROLE NOCREATEDB NOLOGIN NOREPLICATION NOBYPASSRLS CONNECTION LIMIT 20 PASSWORD 'SCRAM-SHA-256$4096:A3J6B0OdR8Ukpi9LTOj59g==$pxPB8xGe/zDnMVEROMBwQt6VehmOsd80+fOorA8pfYI=:QSGg+Gv0v/3KzNLQTFz47gUH8i4c5QCcHwhCBYJOpBI=' VALID UNTIL 'infinity';
CREATE ROLE dup_05p5y3ph6m_1;
ALTER ROLE dup_05p5y3ph6m_1 WITH NOSUPERUSER INHERIT NOCREATEROLE NOCREATEDB LOGIN NOREPLICATION NOBYPASSRLS CONNECTION LIMIT 20 PASSWORD 'SCRAM-SHA-256$4096:o5JoqH5MwaDKi5BstFRcrA==$N6VbIghdPf4vJpGcR7h8V/QJFhC2twt9rRgHu+xo7lU=:ZinSllwuHVZk2ckAS7VlH6Kth5OtnoZKbcl3CMjFpl8=' VALID UNTIL 'infinity';
CREATE ROLE dup_05p5y3ph6m_1_g01ma877tznm1v3zbh8kv4pg3cm;
ALTER ROLE dup_05p5y3ph6m_1_g01ma877tznm1v3zbh8kv4pg3cm WITH NOSUPERUSER INHERIT NOCREATEROLE NOCREATEDB LOGIN NOREPLICATION NOBYPASSRLS CONNECTION LIMIT 20 PASSWORD 'SCRAM-SHA-256$4096:PDQRZzle1pfn5QhCvKWhCQ==$fLV3fyH+/s2pdpDmYEWe1zPQ3cFYwUDx1JMR8BJUaLU=:L66x304h2xsEar/wCNmoVoZS6kEecj6slCp+xoM4BlM=' VALID UNTIL 'infinity';
CREATE ROLE dup_05p5y3ph6m_1_g01ma877vf8x8t9d3gsfcacnaqv;
ALTER ROLE dup_05p5y3ph6m_1_g01ma877vf8x8t9d3gsfcacnaqv WITH NOSUPERUSER INHERIT NOCREATEROLE NOCREATEDB LOGIN NOREPLICATION NOBYPASSRLS CONNECTION LIMIT 20 PASSWORD 'SCRAM-SHA-256$4096:CdZv7IyJl/YGWMSBZvdkZw==$h75vH0GlqgdauMWo0/JDSbqiVzCRR6jEdZXq/oIof3M=:DXc2mR/ppKX7p8Lz941clNzDDgLQn7xrqOaYlkKjrlk=' VALID UNTIL 'infinity';
CREATE ROLE dup_gsyar7hqe5_1;
ALTER ROLE dup_gsyar7hqe5_1 WITH NOSUPERUSER INHERIT NOCREATEROLE NOCREATEDB LOGIN NOREPLICATION NOBYPASSRLS CONNECTION LIMIT 20 PASSWORD 'SCRAM-SHA-256$4096:TIS6X/j5WR0BhJ0X5eHV8w==$UBbl8IMK/gVqJ5f3bgKl3zm06p+qngneIxzmN+yRlhk=:IwsiStWSYHZ4L5Fu0tEc1R3DqTEpN+lKOH4AHpZifTs=' VALID UNTIL 'infinity';
CREATE ROLE dup_tnd60vdw5h_1;
ALTER ROLE dup_tnd60vdw5h_1 WITH NOSUPERUSER INHERIT NOCREATEROLE NOCREATEDB NOLOGIN NOREPLICATION NOBYPASSRLS CONNECTION LIMIT 20 PASSWORD 'SCRAM-SHA-256$4096:Vt4/eXEGsqSNUGBHepcteQ==$TI2qmro3ikAm2rEzDAZDkM6Seoo/Qi/8C3VhZ6dr3f4=:lmDJ5NKndzQ7ucQCEaO1H+qKrdopMBIehrLTmMiLZIQ=' VALID UNTIL 'infinity';
CREATE ROLE ferret_ug_05p5y3ph6m_1;
ALTER ROLE ferret_ug_05p5y3ph6m_1 WITH NOSUPERUSER INHERIT NOCREATEROLE NOCREATEDB LOGIN NOREPLICATION NOBYPASSRLS PASSWORD 'SCRAM-SHA-256$4096:SEVJRzc0SEM2S0UzNlBDQldHVDZISUNYU00=$MYTSUm6TkV6NoHc0uaQnWsNyY4cgChLBMWvHX8yoyIw=:3ArnUb2i2G28NJANsZ2KcHLRFVzflBxsyN4dKvie6Hg=';
CREATE ROLE ferret_ug_tnd60vdw5h_1;
ALTER ROLE ferret_ug_tnd60vdw5h_1 WITH NOSUPERUSER INHERIT NOCREATEROLE NOCREATEDB LOGIN NOREPLICATION NOBYPASSRLS PASSWORD 'SCRAM-SHA-256$4096:N1BLTEZUTVpPTk9STlpEVEM2MkdSNUdQNUs=$ePbQkslC2uTy/qLbwAoHrMNRCcGuoHXb7/SXli2tELg=:/Wex7YS8mpNTzIO8jIIHVLIu622ZDhdJXh/qK8ZCLq4=';
GRANT cubby_spare_01ma877h5rfy7405q4k79q73zw_brixsqgjzb TO cubby GRANTED BY cubby;
GRANT dup_05p5y3ph6m_1 TO cubby GRANTED BY cubby;
GRANT dup_05p5y3ph6m_1_g01ma877tznm1v3zbh8kv4pg3cm TO cubby GRANTED BY cubby;
GRANT dup_05p5y3ph6m_1_g01ma877vf8x8t9d3gsfcacnaqv TO cubby GRANTED BY cubby;
GRANT dup_gsyar7hqe5_1 TO cubby GRANTED BY cubby;
GRANT dup_tnd60vdw5h_1 TO cubby GRANTED BY cubby;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
CREATE DATABASE "cubby-mongo-logins" WITH TEMPLATE = template0 ENCODING = 'UTF8';
ALTER DATABASE "cubby-mongo-logins" OWNER TO cubby;
\encoding SQL_ASCII
\connect -reuse-previous=on "dbname='cubby-mongo-logins'"
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
CREATE TABLE public.roles (
    name text NOT NULL,
    definition jsonb NOT NULL
);
ALTER TABLE public.roles OWNER TO cubby;
CREATE TABLE public.users (
    name text NOT NULL,
    definition jsonb NOT NULL
);
ALTER TABLE public.users OWNER TO cubby;
COPY public.roles (name, definition) FROM stdin;
ug_05p5y3ph6m_1	{"name": "ug_05p5y3ph6m_1", "roles": [{"db": "ug_05p5y3ph6m_1", "role": "readWrite"}], "privileges": [{"actions": ["collMod", "dropDatabase"], "resource": {"db": "ug_05p5y3ph6m_1", "collection": ""}}]}
dug_05p5y3ph6m_1_g01ma8781zxjsfyxzjaedrxs4zp	{"name": "dug_05p5y3ph6m_1_g01ma8781zxjsfyxzjaedrxs4zp", "roles": [{"db": "ug_05p5y3ph6m_1", "role": "read"}], "privileges": []}
dug_05p5y3ph6m_1_g01ma87821c9q5ky6cqdbtj2tgj	{"name": "dug_05p5y3ph6m_1_g01ma87821c9q5ky6cqdbtj2tgj", "roles": [{"db": "ug_05p5y3ph6m_1", "role": "read"}], "privileges": [{"actions": ["insert", "update", "remove", "createCollection"], "resource": {"db": "ug_05p5y3ph6m_1", "collection": ""}}]}
ug_tnd60vdw5h_1	{"name": "ug_tnd60vdw5h_1", "roles": [{"db": "ug_tnd60vdw5h_1", "role": "read"}], "privileges": [{"actions": ["dropCollection", "dropDatabase", "dropIndex", "remove"], "resource": {"db": "ug_tnd60vdw5h_1", "collection": ""}}]}
\.
COPY public.users (name, definition) FROM stdin;
dug_05p5y3ph6m_1	{"id": "GEWCSNBAQZ5M6SLXJCPFDMVVRK", "name": "dug_05p5y3ph6m_1", "roles": [{"db": "admin", "role": "ug_05p5y3ph6m_1"}], "credentials": {"salt": "Ep9DKLLCZMJFyGxz75JRjbSqg/5dr6xikfWsbQ==", "iterations": 4096, "server_key": "d7af7ZkTQCTkqm76jWldAJzxnkJ0QQK1Q2sE1OfaJ8Y=", "stored_key": "D0BE8CqSyjvAWaGD32aJy9mtQ4XBNl1mYlDAH9Qg4/0="}, "restrictions": []}
dug_05p5y3ph6m_1_g01ma8781zxjsfyxzjaedrxs4zp	{"id": "GLCJYP5CMBY5ER5YMP6CQ32BV5", "name": "dug_05p5y3ph6m_1_g01ma8781zxjsfyxzjaedrxs4zp", "roles": [{"db": "admin", "role": "dug_05p5y3ph6m_1_g01ma8781zxjsfyxzjaedrxs4zp"}], "credentials": {"salt": "mpyfLIVf6CjHOio8Tx7J5Ux3tI/sUE8ry/bmuw==", "iterations": 4096, "server_key": "EE3ZmMz7WCMXkZONdY0DqPU9Yu+PaUD16OXTFaj2HRw=", "stored_key": "7ITbeOZiiW9UDaQEf8Bnpcs89MLE1gSI043MtJgCcxs="}, "restrictions": []}
dug_05p5y3ph6m_1_g01ma87821c9q5ky6cqdbtj2tgj	{"id": "FQ4VS2HLCJITXEZJXM3PMYWNV3", "name": "dug_05p5y3ph6m_1_g01ma87821c9q5ky6cqdbtj2tgj", "roles": [{"db": "admin", "role": "dug_05p5y3ph6m_1_g01ma87821c9q5ky6cqdbtj2tgj"}], "credentials": {"salt": "/dN/N/qnpu/XAcj3vpHSdxg599DmLz7jFXoXmA==", "iterations": 4096, "server_key": "xa/Z2DDby58nxAC5FsJPl+8McVQ4/MKODVowk+gBtQE=", "stored_key": "mdS5ezgw4yKBtYEIsysrqchBXk2P311ramixEDsdwr8="}, "restrictions": []}
dug_tnd60vdw5h_1	{"id": "EZAEWPAMLXVBABK55KF7QS66E4", "name": "dug_tnd60vdw5h_1", "roles": [], "credentials": {"salt": "IUtD5AJV7uBi0zgOf1710GZOP/y1dYHLqCfLbQ==", "iterations": 4096, "server_key": "sLkdgVOqTCeQFIciFu1qtshSExQOo/8nCWG7+8pbpJY=", "stored_key": "CnUn/+npTFQ/uHFkTBqGDTzMIFb00Ue9ZVOzb/u00wg="}, "restrictions": [{"client_source": ["255.255.255.255/32"], "server_address": null}]}
\.
ALTER TABLE ONLY public.roles
    ADD CONSTRAINT roles_pkey PRIMARY KEY (name);
ALTER TABLE ONLY public.users
    ADD CONSTRAINT users_pkey PRIMARY KEY (name);
REVOKE CONNECT,TEMPORARY ON DATABASE "cubby-mongo-logins" FROM PUBLIC;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
CREATE DATABASE cubby_spare_01ma877h5rfy7405q4k79q73zw_brixsqgjzb WITH TEMPLATE = template0 ENCODING = 'UTF8';
ALTER DATABASE cubby_spare_01ma877h5rfy7405q4k79q73zw_brixsqgjzb OWNER TO cubby;
\connect cubby_spare_01ma877h5rfy7405q4k79q73zw_brixsqgjzb
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
ALTER SCHEMA public OWNER TO cubby_spare_01ma877h5rfy7405q4k79q73zw_brixsqgjzb;
REVOKE CONNECT,TEMPORARY ON DATABASE cubby_spare_01ma877h5rfy7405q4k79q73zw_brixsqgjzb FROM PUBLIC;
GRANT ALL ON DATABASE cubby_spare_01ma877h5rfy7405q4k79q73zw_brixsqgjzb TO cubby_spare_01ma877h5rfy7405q4k79q73zw_brixsqgjzb;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
CREATE DATABASE ferret_ug_05p5y3ph6m_1 WITH TEMPLATE = template0 ENCODING = 'UTF8' LOCALE = 'C';
ALTER DATABASE ferret_ug_05p5y3ph6m_1 OWNER TO cubby;
\connect ferret_ug_05p5y3ph6m_1
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
CREATE SCHEMA ug_05p5y3ph6m_1;
ALTER SCHEMA ug_05p5y3ph6m_1 OWNER TO ferret_ug_05p5y3ph6m_1;
CREATE TABLE ug_05p5y3ph6m_1._ferretdb_database_metadata (
    _jsonb jsonb
);
ALTER TABLE ug_05p5y3ph6m_1._ferretdb_database_metadata OWNER TO ferret_ug_05p5y3ph6m_1;
CREATE TABLE ug_05p5y3ph6m_1.empty_18a7beee (
    _jsonb jsonb
);
ALTER TABLE ug_05p5y3ph6m_1.empty_18a7beee OWNER TO ferret_ug_05p5y3ph6m_1;
CREATE TABLE ug_05p5y3ph6m_1.items_3a79338f (
    _jsonb jsonb
);
ALTER TABLE ug_05p5y3ph6m_1.items_3a79338f OWNER TO ferret_ug_05p5y3ph6m_1;
CREATE TABLE ug_05p5y3ph6m_1.notes_83815eca (
    _jsonb jsonb
);
ALTER TABLE ug_05p5y3ph6m_1.notes_83815eca OWNER TO ferret_ug_05p5y3ph6m_1;
CREATE TABLE ug_05p5y3ph6m_1.order_lines__264635a4 (
    _jsonb jsonb
);
ALTER TABLE ug_05p5y3ph6m_1.order_lines__264635a4 OWNER TO ferret_ug_05p5y3ph6m_1;
COPY ug_05p5y3ph6m_1._ferretdb_database_metadata (_jsonb) FROM stdin;
{"$s": {"p": {"_id": {"t": "string"}, "uuid": {"t": "string"}, "table": {"t": "string"}, "indexes": {"i": [{"t": "object", "$s": {"p": {"key": {"t": "object", "$s": {"p": {"_id": {"t": "int"}}, "$k": ["_id"]}}, "name": {"t": "string"}, "unique": {"t": "bool"}, "pgindex": {"t": "string"}}, "$k": ["pgindex", "name", "key", "unique"]}}, {"t": "object", "$s": {"p": {"key": {"t": "object", "$s": {"p": {"name": {"t": "int"}}, "$k": ["name"]}}, "name": {"t": "string"}, "unique": {"t": "bool"}, "pgindex": {"t": "string"}}, "$k": ["pgindex", "name", "key", "unique"]}}, {"t": "object", "$s": {"p": {"key": {"t": "object", "$s": {"p": {"stock": {"t": "int"}, "extra.z": {"t": "int"}}, "$k": ["stock", "extra.z"]}}, "name": {"t": "string"}, "unique": {"t": "bool"}, "pgindex": {"t": "string"}}, "$k": ["pgindex", "name", "key", "unique"]}}], "t": "array"}, "cappedDocs": {"t": "long"}, "cappedSize": {"t": "long"}}, "$k": ["_id", "uuid", "table", "indexes", "cappedSize", "cappedDocs"]}, "_id": "items", "uuid": "e2f5d926-0eb7-43d8-b96b-3a261f3a0e73", "table": "items_3a79338f", "indexes": [{"key": {"_id": 1}, "name": "_id_", "unique": true, "pgindex": "items_3a79338f__id__67399184_idx"}, {"key": {"name": -1}, "name": "by_name", "unique": true, "pgindex": "items_3a79338f_by_name_9b4e294a_idx"}, {"key": {"stock": 1, "extra.z": -1}, "name": "by_stock", "unique": false, "pgindex": "items_3a79338f_by_stock_0f823239_idx"}], "cappedDocs": 0, "cappedSize": 0}
{"$s": {"p": {"_id": {"t": "string"}, "uuid": {"t": "string"}, "table": {"t": "string"}, "indexes": {"i": [{"t": "object", "$s": {"p": {"key": {"t": "object", "$s": {"p": {"_id": {"t": "int"}}, "$k": ["_id"]}}, "name": {"t": "string"}, "unique": {"t": "bool"}, "pgindex": {"t": "string"}}, "$k": ["pgindex", "name", "key", "unique"]}}], "t": "array"}, "cappedDocs": {"t": "long"}, "cappedSize": {"t": "long"}}, "$k": ["_id", "uuid", "table", "indexes", "cappedSize", "cappedDocs"]}, "_id": "Order lines é", "uuid": "7fe80a67-8f31-4481-a62b-26ff3af23222", "table": "order_lines__264635a4", "indexes": [{"key": {"_id": 1}, "name": "_id_", "unique": true, "pgindex": "order_lines__264635a4__id__67399184_idx"}], "cappedDocs": 0, "cappedSize": 0}
{"$s": {"p": {"_id": {"t": "string"}, "uuid": {"t": "string"}, "table": {"t": "string"}, "indexes": {"i": [{"t": "object", "$s": {"p": {"key": {"t": "object", "$s": {"p": {"_id": {"t": "int"}}, "$k": ["_id"]}}, "name": {"t": "string"}, "unique": {"t": "bool"}, "pgindex": {"t": "string"}}, "$k": ["pgindex", "name", "key", "unique"]}}], "t": "array"}, "cappedDocs": {"t": "long"}, "cappedSize": {"t": "long"}}, "$k": ["_id", "uuid", "table", "indexes", "cappedSize", "cappedDocs"]}, "_id": "empty", "uuid": "964a0a00-eafe-4553-8783-6b092e578ec8", "table": "empty_18a7beee", "indexes": [{"key": {"_id": 1}, "name": "_id_", "unique": true, "pgindex": "empty_18a7beee__id__67399184_idx"}], "cappedDocs": 0, "cappedSize": 0}
{"$s": {"p": {"_id": {"t": "string"}, "uuid": {"t": "string"}, "table": {"t": "string"}, "indexes": {"i": [{"t": "object", "$s": {"p": {"key": {"t": "object", "$s": {"p": {"_id": {"t": "int"}}, "$k": ["_id"]}}, "name": {"t": "string"}, "unique": {"t": "bool"}, "pgindex": {"t": "string"}}, "$k": ["pgindex", "name", "key", "unique"]}}], "t": "array"}, "cappedDocs": {"t": "long"}, "cappedSize": {"t": "long"}}, "$k": ["_id", "uuid", "table", "indexes", "cappedSize", "cappedDocs"]}, "_id": "notes", "uuid": "7df98bcc-bb4b-4ebf-af2b-373a5e9306b5", "table": "notes_83815eca", "indexes": [{"key": {"_id": 1}, "name": "_id_", "unique": true, "pgindex": "notes_83815eca__id__67399184_idx"}], "cappedDocs": 0, "cappedSize": 0}
\.
COPY ug_05p5y3ph6m_1.empty_18a7beee (_jsonb) FROM stdin;
\.
COPY ug_05p5y3ph6m_1.items_3a79338f (_jsonb) FROM stdin;
{"$s": {"p": {"_id": {"t": "int"}, "name": {"t": "string"}, "sold": {"t": "date"}, "extra": {"t": "object", "$s": {"p": {"a": {"t": "object", "$s": {"p": {"deep": {"i": [{"t": "int"}, {"t": "object", "$s": {"p": {"emoji": {"t": "string"}}, "$k": ["emoji"]}}, {"t": "null"}, {"t": "string"}, {"t": "double"}], "t": "array"}}, "$k": ["deep"]}}, "z": {"t": "int"}}, "$k": ["z", "a"]}}, "photo": {"s": 0, "t": "binData"}, "stock": {"t": "long"}, "weight": {"t": "double"}}, "$k": ["_id", "name", "stock", "weight", "photo", "sold", "extra"]}, "_id": 1, "name": "é🙂𠜎 ';\\t\\n\\\\", "sold": 253402300799999, "extra": {"a": {"deep": [1, {"emoji": "🙂"}, null, "two", 3.5]}, "z": 1}, "photo": "AP9cCic=", "stock": 9223372036854775807, "weight": 179769313486231570000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000}
{"$s": {"p": {"_id": {"t": "int"}, "name": {"t": "string"}, "sold": {"t": "date"}, "tags": {"i": [], "t": "array"}, "extra": {"t": "object", "$s": {}}, "photo": {"s": 128, "t": "binData"}, "stock": {"t": "long"}, "weight": {"t": "double"}}, "$k": ["_id", "name", "stock", "weight", "photo", "sold", "extra", "tags"]}, "_id": 2, "name": "", "sold": -62135596800000, "tags": [], "extra": {}, "photo": "", "stock": -9223372036854775808, "weight": 0.000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000005}
{"$s": {"p": {"_id": {"t": "int"}, "int": {"t": "int"}, "yes": {"t": "bool"}, "long": {"t": "long"}, "name": {"t": "string"}, "tick": {"t": "timestamp"}, "uuid": {"s": 4, "t": "binData"}, "maker": {"t": "objectId"}, "double": {"t": "double"}, "nothing": {"t": "null"}, "pattern": {"o": "im", "t": "regex"}}, "$k": ["_id", "name", "int", "long", "double", "yes", "nothing", "maker", "pattern", "tick", "uuid"]}, "_id": 3, "int": -2147483648, "yes": true, "long": 7, "name": "types", "tick": 7301444403200000007, "uuid": "ASNFZ4mrze8BI0VniavN7w==", "maker": "0123456789abcdef01234567", "double": 7, "nothing": null, "pattern": "^a.*\\\\d$"}
{"$s": {"p": {"_id": {"t": "int"}, "name": {"t": "string"}}, "$k": ["_id", "name"]}, "_id": 4, "name": "after the backup"}
\.
COPY ug_05p5y3ph6m_1.notes_83815eca (_jsonb) FROM stdin;
{"$s": {"p": {"_id": {"t": "objectId"}, "body": {"t": "string"}}, "$k": ["_id", "body"]}, "_id": "6b270728f60301119b273bbc", "body": "kwJgqNcDtplHRn7kKsHs7dgwUwUODPDD"}
{"$s": {"p": {"_id": {"t": "objectId"}, "body": {"t": "string"}}, "$k": ["_id", "body"]}, "_id": "6b27072df60301119b273bcb", "body": "sILhYbC42D75NbdJ2lKPbvENeLBO5ZkB"}
\.
COPY ug_05p5y3ph6m_1.order_lines__264635a4 (_jsonb) FROM stdin;
{"$s": {"p": {"_id": {"t": "objectId"}, "item": {"t": "int"}}, "$k": ["_id", "item"]}, "_id": "ffffffffffffffffffffffff", "item": 1}
{"$s": {"p": {"_id": {"t": "string"}, "item": {"t": "int"}}, "$k": ["_id", "item"]}, "_id": "text", "item": 1}
{"$s": {"p": {"_id": {"t": "object", "$s": {"p": {"line": {"t": "int"}, "shop": {"t": "int"}}, "$k": ["shop", "line"]}}, "item": {"t": "int"}}, "$k": ["_id", "item"]}, "_id": {"line": 2, "shop": 1}, "item": 2}
\.
CREATE UNIQUE INDEX _ferretdb_database_metadata_id_idx ON ug_05p5y3ph6m_1._ferretdb_database_metadata USING btree (((_jsonb -> '_id'::text)));
CREATE UNIQUE INDEX _ferretdb_database_metadata_table_idx ON ug_05p5y3ph6m_1._ferretdb_database_metadata USING btree (((_jsonb -> 'table'::text)));
CREATE UNIQUE INDEX empty_18a7beee__id__67399184_idx ON ug_05p5y3ph6m_1.empty_18a7beee USING btree (((_jsonb -> '_id'::text)));
CREATE UNIQUE INDEX items_3a79338f__id__67399184_idx ON ug_05p5y3ph6m_1.items_3a79338f USING btree (((_jsonb -> '_id'::text)));
CREATE UNIQUE INDEX items_3a79338f_by_name_9b4e294a_idx ON ug_05p5y3ph6m_1.items_3a79338f USING btree (((_jsonb -> 'name'::text)) DESC);
CREATE INDEX items_3a79338f_by_stock_0f823239_idx ON ug_05p5y3ph6m_1.items_3a79338f USING btree (((_jsonb -> 'stock'::text)), (((_jsonb -> 'extra'::text) -> 'z'::text)) DESC);
CREATE UNIQUE INDEX notes_83815eca__id__67399184_idx ON ug_05p5y3ph6m_1.notes_83815eca USING btree (((_jsonb -> '_id'::text)));
CREATE UNIQUE INDEX order_lines__264635a4__id__67399184_idx ON ug_05p5y3ph6m_1.order_lines__264635a4 USING btree (((_jsonb -> '_id'::text)));
REVOKE CONNECT,TEMPORARY ON DATABASE ferret_ug_05p5y3ph6m_1 FROM PUBLIC;
GRANT CREATE,CONNECT ON DATABASE ferret_ug_05p5y3ph6m_1 TO ferret_ug_05p5y3ph6m_1;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
CREATE DATABASE ferret_ug_tnd60vdw5h_1 WITH TEMPLATE = template0 ENCODING = 'UTF8' LOCALE = 'C';
ALTER DATABASE ferret_ug_tnd60vdw5h_1 OWNER TO cubby;
\connect ferret_ug_tnd60vdw5h_1
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
CREATE SCHEMA ug_tnd60vdw5h_1;
ALTER SCHEMA ug_tnd60vdw5h_1 OWNER TO ferret_ug_tnd60vdw5h_1;
CREATE TABLE ug_tnd60vdw5h_1._ferretdb_database_metadata (
    _jsonb jsonb
);
ALTER TABLE ug_tnd60vdw5h_1._ferretdb_database_metadata OWNER TO ferret_ug_tnd60vdw5h_1;
CREATE TABLE ug_tnd60vdw5h_1.items_3a79338f (
    _jsonb jsonb
);
ALTER TABLE ug_tnd60vdw5h_1.items_3a79338f OWNER TO ferret_ug_tnd60vdw5h_1;
CREATE TABLE ug_tnd60vdw5h_1.notes_83815eca (
    _jsonb jsonb
);
ALTER TABLE ug_tnd60vdw5h_1.notes_83815eca OWNER TO ferret_ug_tnd60vdw5h_1;
COPY ug_tnd60vdw5h_1._ferretdb_database_metadata (_jsonb) FROM stdin;
{"$s": {"p": {"_id": {"t": "string"}, "uuid": {"t": "string"}, "table": {"t": "string"}, "indexes": {"i": [{"t": "object", "$s": {"p": {"key": {"t": "object", "$s": {"p": {"_id": {"t": "int"}}, "$k": ["_id"]}}, "name": {"t": "string"}, "unique": {"t": "bool"}, "pgindex": {"t": "string"}}, "$k": ["pgindex", "name", "key", "unique"]}}], "t": "array"}, "cappedDocs": {"t": "long"}, "cappedSize": {"t": "long"}}, "$k": ["_id", "uuid", "table", "indexes", "cappedSize", "cappedDocs"]}, "_id": "items", "uuid": "62f4f825-9ff9-4190-a71d-b04515ba2bd2", "table": "items_3a79338f", "indexes": [{"key": {"_id": 1}, "name": "_id_", "unique": true, "pgindex": "items_3a79338f__id__67399184_idx"}], "cappedDocs": 0, "cappedSize": 0}
{"$s": {"p": {"_id": {"t": "string"}, "uuid": {"t": "string"}, "table": {"t": "string"}, "indexes": {"i": [{"t": "object", "$s": {"p": {"key": {"t": "object", "$s": {"p": {"_id": {"t": "int"}}, "$k": ["_id"]}}, "name": {"t": "string"}, "unique": {"t": "bool"}, "pgindex": {"t": "string"}}, "$k": ["pgindex", "name", "key", "unique"]}}], "t": "array"}, "cappedDocs": {"t": "long"}, "cappedSize": {"t": "long"}}, "$k": ["_id", "uuid", "table", "indexes", "cappedSize", "cappedDocs"]}, "_id": "notes", "uuid": "fe696a0f-3865-419e-9687-a02e719b9ab9", "table": "notes_83815eca", "indexes": [{"key": {"_id": 1}, "name": "_id_", "unique": true, "pgindex": "notes_83815eca__id__67399184_idx"}], "cappedDocs": 0, "cappedSize": 0}
\.
COPY ug_tnd60vdw5h_1.items_3a79338f (_jsonb) FROM stdin;
{"$s": {"p": {"_id": {"t": "string"}}, "$k": ["_id"]}, "_id": "ug_tnd60vdw5h_1"}
\.
COPY ug_tnd60vdw5h_1.notes_83815eca (_jsonb) FROM stdin;
{"$s": {"p": {"_id": {"t": "objectId"}, "body": {"t": "string"}}, "$k": ["_id", "body"]}, "_id": "6b27072ef60301119b273bcf", "body": "PM7h3BOnDAPdwweM7ZioeJHawoU39ePB"}
\.
CREATE UNIQUE INDEX _ferretdb_database_metadata_id_idx ON ug_tnd60vdw5h_1._ferretdb_database_metadata USING btree (((_jsonb -> '_id'::text)));
CREATE UNIQUE INDEX _ferretdb_database_metadata_table_idx ON ug_tnd60vdw5h_1._ferretdb_database_metadata USING btree (((_jsonb -> 'table'::text)));
CREATE UNIQUE INDEX items_3a79338f__id__67399184_idx ON ug_tnd60vdw5h_1.items_3a79338f USING btree (((_jsonb -> '_id'::text)));
CREATE UNIQUE INDEX notes_83815eca__id__67399184_idx ON ug_tnd60vdw5h_1.notes_83815eca USING btree (((_jsonb -> '_id'::text)));
REVOKE CONNECT,TEMPORARY ON DATABASE ferret_ug_tnd60vdw5h_1 FROM PUBLIC;
GRANT CREATE,CONNECT ON DATABASE ferret_ug_tnd60vdw5h_1 TO ferret_ug_tnd60vdw5h_1;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
CREATE DATABASE up_05p5y3ph6m_1 WITH TEMPLATE = template0 ENCODING = 'UTF8';
ALTER DATABASE up_05p5y3ph6m_1 OWNER TO cubby;
\connect up_05p5y3ph6m_1
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
CREATE SCHEMA office;
ALTER SCHEMA office OWNER TO dup_05p5y3ph6m_1;
ALTER SCHEMA public OWNER TO dup_05p5y3ph6m_1;
CREATE TYPE public.mood AS ENUM (
    'calm',
    '🙂'
);
ALTER TYPE public.mood OWNER TO dup_05p5y3ph6m_1;
CREATE FUNCTION public.shout() RETURNS trigger
    LANGUAGE plpgsql
    AS $$ BEGIN NEW.name := NEW.name || '!'; RETURN NEW; END $$;
ALTER FUNCTION public.shout() OWNER TO dup_05p5y3ph6m_1;
CREATE TABLE office."Order lines" (
    item integer NOT NULL,
    quantity smallint,
    CONSTRAINT "Order lines_quantity_check" CHECK ((quantity > 0))
);
ALTER TABLE office."Order lines" OWNER TO dup_05p5y3ph6m_1;
CREATE SEQUENCE office.tickets
    START WITH 70
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER TABLE office.tickets OWNER TO dup_05p5y3ph6m_1;
CREATE MATERIALIZED VIEW office.totals AS
 SELECT sum("Order lines".quantity) AS quantity
   FROM office."Order lines"
  WITH NO DATA;
ALTER TABLE office.totals OWNER TO dup_05p5y3ph6m_1;
CREATE TABLE public.items (
    id integer NOT NULL,
    name text,
    photo bytea,
    stock bigint,
    price numeric,
    weight double precision,
    made date,
    sold timestamp with time zone,
    tags text[],
    extra jsonb,
    mood public.mood
);
ALTER TABLE public.items OWNER TO dup_05p5y3ph6m_1;
CREATE VIEW public.cheap AS
 SELECT items.name
   FROM public.items
  WHERE (items.price < (2)::numeric);
ALTER TABLE public.cheap OWNER TO dup_05p5y3ph6m_1;
ALTER TABLE public.items ALTER COLUMN id ADD GENERATED BY DEFAULT AS IDENTITY (
    SEQUENCE NAME public.items_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE public.notes (
    body text
);
ALTER TABLE public.notes OWNER TO dup_05p5y3ph6m_1;
COPY office."Order lines" (item, quantity) FROM stdin;
1	32767
1	32767
\.
COPY public.items (id, name, photo, stock, price, weight, made, sold, tags, extra, mood) FROM stdin;
1	é🙂𠜎 ';\t\n\\.\n!	\\x00ff5c0a27	9223372036854775807	1.50	1.7976931348623157e+308	4713-01-01 BC	1999-12-31 23:59:59.999999+00	{"a,b",NULL,""}	{"deep": [1, {"emoji": "🙂"}, null]}	🙂
2	!	\\x	-9223372036854775808	123456789012345678901234567890.000000000000000000001	5e-324	5874897-12-31	infinity	{}	null	calm
3	not a number!	\N	0	NaN	-0	2000-02-29	-infinity	\N	\N	\N
4	\N	\N	\N	\N	\N	\N	\N	\N	\N	\N
5	after the backup!	\N	\N	\N	\N	\N	\N	\N	\N	\N
\.
COPY public.notes (body) FROM stdin;
tXZXQwil4pHGMn4VXwSe7OkZ40Ox1YmU
wcDHKK0MwMcDwG0xfNLoFpXnpPfaXgo4
\.
SELECT pg_catalog.setval('office.tickets', 70, true);
SELECT pg_catalog.setval('public.items_id_seq', 5, true);
ALTER TABLE ONLY public.items
    ADD CONSTRAINT items_name_key UNIQUE (name);
ALTER TABLE ONLY public.items
    ADD CONSTRAINT items_pkey PRIMARY KEY (id);
CREATE INDEX items_by_name ON public.items USING btree (lower(name)) WHERE (stock > 0);
CREATE TRIGGER shout BEFORE INSERT ON public.items FOR EACH ROW EXECUTE FUNCTION public.shout();
ALTER TABLE ONLY office."Order lines"
    ADD CONSTRAINT "Order lines_item_fkey" FOREIGN KEY (item) REFERENCES public.items(id);
REVOKE CONNECT,TEMPORARY ON DATABASE up_05p5y3ph6m_1 FROM PUBLIC;
GRANT ALL ON DATABASE up_05p5y3ph6m_1 TO dup_05p5y3ph6m_1;
GRANT CONNECT ON DATABASE up_05p5y3ph6m_1 TO dup_05p5y3ph6m_1_g01ma877tznm1v3zbh8kv4pg3cm;
GRANT CONNECT ON DATABASE up_05p5y3ph6m_1 TO dup_05p5y3ph6m_1_g01ma877vf8x8t9d3gsfcacnaqv;
GRANT USAGE ON SCHEMA office TO dup_05p5y3ph6m_1_g01ma877tznm1v3zbh8kv4pg3cm;
GRANT USAGE ON SCHEMA office TO dup_05p5y3ph6m_1_g01ma877vf8x8t9d3gsfcacnaqv;
GRANT USAGE ON SCHEMA public TO dup_05p5y3ph6m_1_g01ma877tznm1v3zbh8kv4pg3cm;
GRANT USAGE ON SCHEMA public TO dup_05p5y3ph6m_1_g01ma877vf8x8t9d3gsfcacnaqv;
GRANT SELECT ON TABLE office."Order lines" TO dup_05p5y3ph6m_1_g01ma877tznm1v3zbh8kv4pg3cm;
GRANT SELECT,INSERT,DELETE,TRUNCATE,UPDATE ON TABLE office."Order lines" TO dup_05p5y3ph6m_1_g01ma877vf8x8t9d3gsfcacnaqv;
GRANT SELECT ON SEQUENCE office.tickets TO dup_05p5y3ph6m_1_g01ma877tznm1v3zbh8kv4pg3cm;
GRANT ALL ON SEQUENCE office.tickets TO dup_05p5y3ph6m_1_g01ma877vf8x8t9d3gsfcacnaqv;
GRANT SELECT ON TABLE office.totals TO dup_05p5y3ph6m_1_g01ma877tznm1v3zbh8kv4pg3cm;
GRANT SELECT,INSERT,DELETE,TRUNCATE,UPDATE ON TABLE office.totals TO dup_05p5y3ph6m_1_g01ma877vf8x8t9d3gsfcacnaqv;
GRANT SELECT ON TABLE public.items TO dup_05p5y3ph6m_1_g01ma877tznm1v3zbh8kv4pg3cm;
GRANT SELECT,INSERT,DELETE,TRUNCATE,UPDATE ON TABLE public.items TO dup_05p5y3ph6m_1_g01ma877vf8x8t9d3gsfcacnaqv;
GRANT SELECT ON TABLE public.cheap TO dup_05p5y3ph6m_1_g01ma877tznm1v3zbh8kv4pg3cm;
GRANT SELECT,INSERT,DELETE,TRUNCATE,UPDATE ON TABLE public.cheap TO dup_05p5y3ph6m_1_g01ma877vf8x8t9d3gsfcacnaqv;
GRANT SELECT ON SEQUENCE public.items_id_seq TO dup_05p5y3ph6m_1_g01ma877tznm1v3zbh8kv4pg3cm;
GRANT ALL ON SEQUENCE public.items_id_seq TO dup_05p5y3ph6m_1_g01ma877vf8x8t9d3gsfcacnaqv;
GRANT SELECT ON TABLE public.notes TO dup_05p5y3ph6m_1_g01ma877tznm1v3zbh8kv4pg3cm;
GRANT SELECT,INSERT,DELETE,TRUNCATE,UPDATE ON TABLE public.notes TO dup_05p5y3ph6m_1_g01ma877vf8x8t9d3gsfcacnaqv;
ALTER DEFAULT PRIVILEGES FOR ROLE dup_05p5y3ph6m_1 GRANT SELECT ON SEQUENCES  TO dup_05p5y3ph6m_1_g01ma877tznm1v3zbh8kv4pg3cm;
ALTER DEFAULT PRIVILEGES FOR ROLE dup_05p5y3ph6m_1 GRANT ALL ON SEQUENCES  TO dup_05p5y3ph6m_1_g01ma877vf8x8t9d3gsfcacnaqv;
ALTER DEFAULT PRIVILEGES FOR ROLE dup_05p5y3ph6m_1 GRANT USAGE ON SCHEMAS  TO dup_05p5y3ph6m_1_g01ma877tznm1v3zbh8kv4pg3cm;
ALTER DEFAULT PRIVILEGES FOR ROLE dup_05p5y3ph6m_1 GRANT USAGE ON SCHEMAS  TO dup_05p5y3ph6m_1_g01ma877vf8x8t9d3gsfcacnaqv;
ALTER DEFAULT PRIVILEGES FOR ROLE dup_05p5y3ph6m_1 GRANT SELECT ON TABLES  TO dup_05p5y3ph6m_1_g01ma877tznm1v3zbh8kv4pg3cm;
ALTER DEFAULT PRIVILEGES FOR ROLE dup_05p5y3ph6m_1 GRANT SELECT,INSERT,DELETE,TRUNCATE,UPDATE ON TABLES  TO dup_05p5y3ph6m_1_g01ma877vf8x8t9d3gsfcacnaqv;
REFRESH MATERIALIZED VIEW office.totals;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
CREATE DATABASE up_gsyar7hqe5_1 WITH TEMPLATE = template0 ENCODING = 'UTF8';
ALTER DATABASE up_gsyar7hqe5_1 OWNER TO cubby;
\connect up_gsyar7hqe5_1
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
ALTER SCHEMA public OWNER TO dup_gsyar7hqe5_1;
CREATE TABLE public.items (
    name text
);
ALTER TABLE public.items OWNER TO dup_gsyar7hqe5_1;
CREATE TABLE public.notes (
    body text
);
ALTER TABLE public.notes OWNER TO dup_gsyar7hqe5_1;
COPY public.items (name) FROM stdin;
up_gsyar7hqe5_1
\.
COPY public.notes (body) FROM stdin;
gg3rGDSTSB5X1tjr2ew5tdiezEEYISQU
eFCGpiaqL91snUmPfCxmTn5MDzcxtNOg
\.
REVOKE CONNECT,TEMPORARY ON DATABASE up_gsyar7hqe5_1 FROM PUBLIC;
GRANT ALL ON DATABASE up_gsyar7hqe5_1 TO dup_gsyar7hqe5_1;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
CREATE DATABASE up_tnd60vdw5h_1 WITH TEMPLATE = template0 ENCODING = 'UTF8';
ALTER DATABASE up_tnd60vdw5h_1 OWNER TO cubby;
\connect up_tnd60vdw5h_1
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
ALTER SCHEMA public OWNER TO dup_tnd60vdw5h_1;
CREATE TABLE public.items (
    name text
);
ALTER TABLE public.items OWNER TO dup_tnd60vdw5h_1;
CREATE TABLE public.notes (
    body text
);
ALTER TABLE public.notes OWNER TO dup_tnd60vdw5h_1;
COPY public.items (name) FROM stdin;
up_tnd60vdw5h_1
\.
COPY public.notes (body) FROM stdin;
J9IFetn2SJPdET5KPJ1F1gfOhmovh2Gd
\.
REVOKE CONNECT,TEMPORARY ON DATABASE up_tnd60vdw5h_1 FROM PUBLIC;
GRANT ALL ON DATABASE up_tnd60vdw5h_1 TO dup_tnd60vdw5h_1;
