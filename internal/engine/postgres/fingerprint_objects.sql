-- Describes the objects of tenant $1. An object's rows together make its digest, and each row has:
--   its kind, schema, name, and name as a member of a table or domain;
--   facts, which a copy must have to the letter;
--   expression, which is SQL that a copy has parsed again;
--   omission, which says why no dump holds the object.
-- No fact holds an OID, an owner or a privilege. Objects that the server or an extension brings are left out.
WITH brought AS MATERIALIZED (
	SELECT classid, objid FROM pg_depend WHERE deptype = 'e'
), tenant AS (
	SELECT oid FROM pg_roles WHERE rolname = $1
), schemas AS MATERIALIZED (
	SELECT oid, nspname FROM pg_namespace WHERE nspname <> 'information_schema' AND NOT nspname ^@ 'pg_'
), relations AS MATERIALIZED (
	SELECT c.oid, nspname, relname, relkind, relpersistence, reloftype, relam, reloptions, relispartition, relpartbound,
	       relreplident, relrowsecurity, relforcerowsecurity,
	       CASE relkind WHEN 'v' THEN 'view' WHEN 'm' THEN 'materialized view' WHEN 'S' THEN 'sequence' WHEN 'c' THEN 'type'
	                    WHEN 'f' THEN 'foreign table' ELSE 'table' END AS kind,
	       ARRAY(SELECT inhparent::regclass::text FROM pg_inherits WHERE inhrelid = c.oid ORDER BY inhseqno) AS parents
	FROM pg_class c JOIN schemas n ON n.oid = relnamespace
	WHERE relkind NOT IN ('i', 'I')
	  AND (relowner = (TABLE tenant) OR ('pg_class'::regclass::oid, c.oid) NOT IN (TABLE brought)
	                                    AND ('pg_type'::regclass::oid, reltype) NOT IN (TABLE brought))
), indexes AS MATERIALIZED (
	SELECT i.indexrelid, i.indrelid, r.nspname, x.relname,
	       -- An index on a partitioned table is invalid until each partition has its own, and is dumped all the same.
	       i.indisready AND (i.indisvalid OR r.relkind = 'p') AS usable,
	       ROW(i.indisclustered, i.indisreplident, ARRAY(SELECT unnest(x.reloptions) ORDER BY 1),
	           (SELECT inhparent::regclass FROM pg_inherits WHERE inhrelid = x.oid),
	           ARRAY(SELECT attstattarget FROM pg_attribute WHERE attrelid = x.oid ORDER BY attnum),
	           obj_description(x.oid, 'pg_class'))::text AS facts
	FROM pg_index i JOIN relations r ON r.oid = i.indrelid JOIN pg_class x ON x.oid = i.indexrelid
), objects (catalog, oid, kind, schema, name, member, facts, expression, omission) AS (
	-- Every database starts with the schema public, so only a comment of the tenant's own on it counts.
	SELECT 'pg_namespace'::regclass, oid, 'schema', ''::name, nspname, ''::name, '', NULL, NULL
	FROM schemas
	WHERE nspname <> 'public' OR obj_description(oid, 'pg_namespace') <> 'standard public schema'

	-- A copy gets the extension's default version, and its comment.
	UNION ALL SELECT NULL, NULL, 'extension', '', extname, '', extnamespace::regnamespace::text, NULL, NULL
	FROM pg_extension WHERE oid >= 16384

	UNION ALL SELECT NULL, NULL, kind, nspname, relname, '',
		ROW(relkind, relpersistence, nullif(reloftype, 0)::regtype, (SELECT amname FROM pg_am WHERE oid = relam),
		    ARRAY(SELECT unnest(reloptions) ORDER BY 1), parents, relrowsecurity, relforcerowsecurity,
		    replace(relreplident::text, 'i', 'd'), pg_get_expr(relpartbound, oid), obj_description(oid, 'pg_class'))::text,
		CASE WHEN relkind IN ('v', 'm') THEN pg_get_viewdef(oid, true) WHEN relkind = 'p' THEN pg_get_partkeydef(oid) END, NULL
	FROM relations

	-- A copy of an inheriting table has its parents' columns first, whenever they were added.
	UNION ALL SELECT NULL, NULL, kind, nspname, relname, '',
		ROW(attname, CASE WHEN relispartition OR parents = '{}' THEN rank() OVER (PARTITION BY r.oid ORDER BY attnum) END,
		    format_type(atttypid, atttypmod), attcollation::regcollation, attnotnull AND attgenerated = '', attidentity,
		    attstorage, attcompression, attstattarget,
		    -- Releases such as 17.12 stamp each column with a version of their own, which no dump holds.
		    nullif(ARRAY(SELECT option FROM unnest(attoptions) AS option WHERE NOT option ^@ 'pg_attver='), '{}'),
		    attfdwoptions, col_description(r.oid, attnum))::text,
		CASE WHEN attgenerated = '' THEN pg_get_expr(adbin, adrelid, true) END, NULL
	FROM relations r JOIN pg_attribute ON attrelid = r.oid AND attnum > 0 AND NOT attisdropped
	     LEFT JOIN pg_attrdef ON adrelid = r.oid AND adnum = attnum

	UNION ALL SELECT NULL, NULL, 'generated column', nspname, relname, attname,
		ROW(attgenerated, attnotnull)::text, pg_get_expr(adbin, adrelid, true), NULL
	FROM relations r JOIN pg_attribute ON attrelid = r.oid AND attgenerated <> '' AND NOT attisdropped
	     JOIN pg_attrdef ON adrelid = r.oid AND adnum = attnum

	UNION ALL SELECT NULL, NULL, kind, nspname, relname, '',
		ROW(seqtypid::regtype, seqstart, seqincrement, seqmax, seqmin, seqcache, seqcycle,
		    ARRAY(SELECT (refobjid::regclass, attname, deptype)::text
		          FROM pg_depend JOIN pg_attribute ON attrelid = refobjid AND attnum = refobjsubid
		          WHERE classid = 'pg_class'::regclass AND objid = r.oid AND refclassid = 'pg_class'::regclass))::text, NULL, NULL
	FROM relations r JOIN pg_sequence ON seqrelid = r.oid

	UNION ALL SELECT NULL, NULL, 'index', nspname, relname, '', facts, pg_get_indexdef(indexrelid, 0, true),
		CASE WHEN NOT usable THEN 'it is not valid, as its building failed or has not ended' END
	FROM indexes
	WHERE NOT EXISTS (SELECT FROM pg_constraint WHERE conrelid = indrelid AND conindid = indexrelid AND contype IN ('p', 'u', 'x'))

	-- What a table has only from its parent is the parent's. NOT NULL is the column's, and a trigger is its own.
	UNION ALL SELECT 'pg_constraint'::regclass, c.oid, 'constraint', r.nspname, r.relname, conname,
		coalesce(facts, ''), pg_get_constraintdef(c.oid, true), NULL
	FROM pg_constraint c JOIN relations r ON r.oid = conrelid LEFT JOIN indexes ON indexrelid = conindid AND contype <> 'f'
	WHERE contype IN ('p', 'u', 'x') OR contype = 'f' AND conparentid = 0 OR contype = 'c' AND conislocal

	UNION ALL SELECT 'pg_constraint'::regclass, c.oid, 'constraint', nspname, typname, conname,
		'', pg_get_constraintdef(c.oid, true), NULL
	FROM pg_constraint c JOIN pg_type t ON t.oid = contypid JOIN schemas n ON n.oid = typnamespace
	WHERE contype = 'c' AND ('pg_type'::regclass::oid, t.oid) NOT IN (TABLE brought)

	-- No dump holds a comment on a partition's share of its parent's trigger.
	UNION ALL SELECT CASE WHEN tgparentid = 0 THEN 'pg_trigger'::regclass END, t.oid, 'trigger', nspname, relname, tgname,
		tgenabled::text, pg_get_triggerdef(t.oid, true), NULL
	FROM pg_trigger t JOIN relations r ON r.oid = tgrelid
	WHERE NOT tgisinternal OR tgparentid <> 0 AND tgconstraint = 0

	UNION ALL SELECT 'pg_rewrite'::regclass, w.oid, 'rule', nspname, relname, rulename,
		ev_enabled::text, pg_get_ruledef(w.oid, true), NULL
	FROM pg_rewrite w JOIN relations r ON r.oid = ev_class WHERE rulename <> '_RETURN'

	UNION ALL SELECT 'pg_policy'::regclass, p.oid, 'policy', nspname, relname, polname,
		ROW(polcmd, polpermissive, ARRAY(SELECT DISTINCT nullif(role, (TABLE tenant))::regrole::text
		                                 FROM unnest(polroles) AS role ORDER BY 1))::text,
		format('USING (%s) WITH CHECK (%s)', pg_get_expr(polqual, polrelid, true), pg_get_expr(polwithcheck, polrelid, true)), NULL
	FROM pg_policy p JOIN relations r ON r.oid = polrelid

	UNION ALL SELECT 'pg_statistic_ext'::regclass, s.oid, 'statistics object', nspname, stxname, '',
		ROW(stxrelid::regclass, stxkind, stxstattarget,
		    ARRAY(SELECT attname FROM pg_attribute WHERE attrelid = stxrelid AND attnum = ANY (stxkeys) ORDER BY 1))::text,
		pg_get_expr(stxexprs, stxrelid, true), NULL
	FROM pg_statistic_ext s JOIN schemas n ON n.oid = stxnamespace WHERE stxrelid IN (SELECT oid FROM relations)

	-- The types of tables, arrays and multiranges come with something else.
	UNION ALL SELECT 'pg_type'::regclass, t.oid, 'type', nspname, typname, '',
		ROW(typtype, typnotnull, format_type(nullif(typbasetype, 0), typtypmod), typcollation::regcollation,
		    ARRAY(SELECT enumlabel FROM pg_enum WHERE enumtypid = t.oid ORDER BY enumsortorder),
		    (SELECT ROW(rngsubtype::regtype, rngmultitypid::regtype, rngcollation::regcollation, rngcanonical, rngsubdiff,
		                (SELECT opcname FROM pg_opclass WHERE oid = rngsubopc)) FROM pg_range WHERE rngtypid = t.oid))::text,
		pg_get_expr(typdefaultbin, 0, true), NULL
	FROM pg_type t JOIN schemas n ON n.oid = typnamespace
	WHERE t.oid >= 16384 AND (typtype IN ('d', 'e', 'r', 'p') OR typtype = 'b' AND typelem = 0
	                          OR typrelid IN (SELECT oid FROM relations WHERE relkind = 'c'))

	-- A range type brings the functions that construct it.
	UNION ALL SELECT 'pg_proc'::regclass, p.oid, 'function', nspname, proname, '',
		ROW(prokind, (SELECT lanname FROM pg_language WHERE oid = prolang), procost, prorows, prosupport, prosecdef, proleakproof,
		    proisstrict, provolatile, proparallel, prosrc, probin, pg_get_function_result(p.oid),
		    -- SET … FROM CURRENT keeps a list as it was typed, and a copy has it in the server's own spelling.
		    ARRAY(SELECT CASE WHEN entry ^@ 'search_path=' THEN translate(lower(entry), '" ', '') ELSE entry END
		          FROM unnest(proconfig) AS entry),
		    pg_get_function_identity_arguments(p.oid), pronargdefaults,
		    (SELECT to_jsonb(a) - '{aggfnoid,aggsortop,aggtranstype,aggmtranstype}'::text[]
		            || jsonb_build_array(aggsortop::regoperator, aggtranstype::regtype, aggmtranstype::regtype)
		     FROM pg_aggregate a WHERE aggfnoid = p.oid))::text,
		format('(%s) %s', pg_get_expr(proargdefaults, 0, true), pg_get_function_sqlbody(p.oid)), NULL
	FROM pg_proc p JOIN schemas n ON n.oid = pronamespace
	WHERE p.oid >= 16384 AND NOT EXISTS (SELECT FROM pg_depend WHERE classid = 'pg_proc'::regclass AND objid = p.oid AND deptype = 'i')

	-- An operator without a function is only a name that another has mentioned.
	UNION ALL SELECT 'pg_operator'::regclass, o.oid, 'operator', nspname, oprname, '',
		ROW(oprleft::regtype, oprright::regtype, oprcode::oid::regprocedure, oprcom::regoperator, oprnegate::regoperator,
		    oprrest, oprjoin, oprcanmerge, oprcanhash)::text, NULL, NULL
	FROM pg_operator o JOIN schemas n ON n.oid = oprnamespace WHERE o.oid >= 16384 AND oprcode::oid <> 0

	UNION ALL SELECT 'pg_cast'::regclass, c.oid, 'cast from the type', nspname, typname, '',
		ROW(casttarget::regtype, castfunc::regprocedure, castcontext, castmethod)::text, NULL, NULL
	FROM pg_cast c JOIN pg_type t ON t.oid = castsource JOIN pg_namespace n ON n.oid = typnamespace
	WHERE c.oid >= 16384 AND NOT EXISTS (SELECT FROM pg_depend WHERE classid = 'pg_cast'::regclass AND objid = c.oid AND deptype = 'i')

	-- The columns that hold a collation's locale differ from one version to the next.
	UNION ALL SELECT 'pg_collation'::regclass, c.oid, 'collation', nspname, collname, '',
		(to_jsonb(c) - '{oid,collnamespace,collowner,collencoding,collversion}'::text[])::text, NULL, NULL
	FROM pg_collation c JOIN schemas n ON n.oid = collnamespace WHERE c.oid >= 16384

	UNION ALL SELECT 'pg_conversion'::regclass, c.oid, 'conversion', nspname, conname, '',
		ROW(conforencoding, contoencoding, conproc, condefault)::text, NULL, NULL
	FROM pg_conversion c JOIN schemas n ON n.oid = connamespace

	UNION ALL SELECT 'pg_ts_dict'::regclass, d.oid, 'text search dictionary', nspname, dictname, '',
		ROW((SELECT tmplname FROM pg_ts_template WHERE oid = dicttemplate), dictinitoption)::text, NULL, NULL
	FROM pg_ts_dict d JOIN schemas n ON n.oid = dictnamespace

	UNION ALL SELECT 'pg_ts_config'::regclass, c.oid, 'text search configuration', nspname, cfgname, '',
		ROW((SELECT prsname FROM pg_ts_parser WHERE oid = cfgparser),
		    ARRAY(SELECT (maptokentype, mapdict::regdictionary)::text FROM pg_ts_config_map WHERE mapcfg = c.oid
		          ORDER BY maptokentype, mapseqno))::text, NULL, NULL
	FROM pg_ts_config c JOIN schemas n ON n.oid = cfgnamespace

	UNION ALL SELECT NULL, NULL, 'comments on', 'pg_catalog', 'pg_largeobject', '', ROW(objoid, description)::text, NULL, NULL
	FROM pg_description WHERE classoid = 'pg_largeobject'::regclass AND objoid IN (SELECT oid FROM pg_largeobject_metadata)

	UNION ALL SELECT NULL, NULL, 'publication', '', pubname, '', '', NULL, 'a backup holds no publications'
	FROM pg_publication

	-- Only an operator can make or allow these.
	UNION ALL SELECT 'pg_event_trigger'::regclass, oid, 'event trigger', '', evtname, '',
		ROW(evtevent, evtfoid::regprocedure, evtenabled, evttags)::text, NULL, NULL
	FROM pg_event_trigger

	UNION ALL SELECT 'pg_foreign_server'::regclass, oid, 'server', '', srvname, '', ROW(srvtype, srvversion, srvoptions)::text, NULL, NULL
	FROM pg_foreign_server
)
SELECT kind, schema, name, member,
       encode(sha256(textsend(ROW(facts, description)::text)), 'hex'), coalesce(expression, ''), coalesce(omission, '')
FROM objects LEFT JOIN pg_description ON classoid = catalog AND objoid = oid AND objsubid = 0
WHERE catalog IS NULL OR (catalog::oid, oid) NOT IN (TABLE brought)
