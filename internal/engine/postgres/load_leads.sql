-- Gives the SQL that can run when a statement uses a table, type or function with a name in $1.
-- Operators and casts run functions without naming them, so those always count.
-- The word EXECUTE stands for SQL that could do anything, or is too long to be worth reading.
WITH relations AS (SELECT oid FROM pg_class WHERE relname = ANY ($1::name[]) AND oid >= 16384),
     types AS (SELECT * FROM pg_type WHERE typname = ANY ($1::name[]) AND oid >= 16384), leads (lead) AS (
	SELECT pg_get_expr(adbin, adrelid) FROM pg_attrdef WHERE adrelid IN (TABLE relations)
	UNION SELECT pg_get_triggerdef(oid) FROM pg_trigger WHERE tgrelid IN (TABLE relations) AND NOT tgisinternal
	UNION SELECT pg_get_ruledef(oid) FROM pg_rewrite WHERE ev_class IN (TABLE relations)
	UNION SELECT concat_ws(' ', pg_get_expr(polqual, polrelid), pg_get_expr(polwithcheck, polrelid))
	      FROM pg_policy WHERE polrelid IN (TABLE relations)
	UNION SELECT concat_ws(' ', pg_get_expr(indexprs, indrelid), pg_get_expr(indpred, indrelid))
	      FROM pg_index WHERE indrelid IN (TABLE relations)
	UNION SELECT pg_get_constraintdef(oid) FROM pg_constraint
	      WHERE contype = 'c' AND (conrelid IN (TABLE relations) OR contypid IN (SELECT oid FROM types))
	UNION SELECT conrelid::regclass::text FROM pg_constraint
	      WHERE confrelid IN (TABLE relations) AND NOT (confupdtype IN ('a', 'r') AND confdeltype IN ('a', 'r'))
	UNION SELECT inhrelid::regclass::text FROM pg_inherits WHERE inhparent IN (TABLE relations)
	UNION SELECT inhparent::regclass::text FROM pg_inherits WHERE inhrelid IN (TABLE relations)
	UNION SELECT seqrelid::regclass::text FROM pg_depend JOIN pg_sequence ON seqrelid = objid
	      WHERE classid = 'pg_class'::regclass AND refclassid = 'pg_class'::regclass AND refobjid IN (TABLE relations)
	UNION SELECT atttypid::regtype::text FROM pg_attribute WHERE attrelid IN (TABLE relations) AND atttypid >= 16384
	UNION SELECT concat_ws(' ', typbasetype::regtype, pg_get_expr(typdefaultbin, 0)) FROM types
	UNION SELECT concat_ws(' ', aggtransfn, aggfinalfn, aggcombinefn, aggmtransfn, aggminvtransfn, aggmfinalfn)
	      FROM pg_aggregate JOIN pg_proc p ON p.oid = aggfnoid WHERE proname = ANY ($1::name[]) AND p.oid >= 16384
	UNION SELECT CASE WHEN lanname IN ('sql', 'plpgsql')
	                  THEN concat_ws(' ', pg_get_expr(proargdefaults, 0), pg_get_function_sqlbody(p.oid), prosrc)
	                  ELSE 'EXECUTE' END
	      FROM pg_proc p JOIN pg_language l ON l.oid = prolang
	      WHERE p.oid >= 16384 AND (lanname NOT IN ('c', 'internal') OR prorettype = 'trigger'::regtype)
	        AND (proname = ANY ($1::name[])
	             OR p.oid IN (SELECT oprcode FROM pg_operator WHERE oid >= 16384 UNION SELECT castfunc FROM pg_cast))
)
SELECT DISTINCT CASE WHEN sum(length(lead)) OVER () > 200000 THEN 'EXECUTE' ELSE lead END FROM leads
