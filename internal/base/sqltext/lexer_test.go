package sqltext_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/base/sqltext"
)

// lexCase is a text, and how it is read: as show spells it, or a part of the error.
type lexCase struct{ name, text, want string }

// show spells statements as their tokens, with a string in <> and a quoted name in [].
func show(statements ...sqltext.Statement) string {
	var shown []string
	for _, statement := range statements {
		var values []string
		for _, token := range statement.Tokens {
			switch token.Kind {
			case sqltext.String:
				values = append(values, "<"+token.Value+">")
			case sqltext.Name:
				values = append(values, "["+token.Value+"]")
			default:
				values = append(values, token.Value)
			}
		}
		shown = append(shown, strings.Join(values, " "))
	}
	return strings.Join(shown, " ; ")
}

func postgres() sqltext.Dialect { return sqltext.Postgres }

func checkReads(t *testing.T, dialect func() sqltext.Dialect, cases []lexCase) {
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			statements, err := sqltext.Split(c.text, dialect())
			require.NoError(t, err)
			assert.Equal(t, c.want, show(statements...))
		})
	}
}

func checkRefuses(t *testing.T, dialect func() sqltext.Dialect, cases []lexCase) {
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			statements, err := sqltext.Split(c.text, dialect())
			assert.ErrorContains(t, err, c.want)
			assert.Empty(t, statements)
		})
	}
}

var postgresReads = []lexCase{
	{"words are folded", `SeLeCt 1 AS Café_2`, `select 1 as café_2`},
	{"every kind of space", "select\t1\r\nas\fa", `select 1 as a`},
	{"empty statements", `; select 1;; select 2;`, `select 1 ; select 2`},
	{"exponent", `select 1e5`, `select 1e5`},
	{"string", `select 'A;b -- /*'`, `select <A;b -- /*>`},
	{"doubled quote", `select 'it''s;'`, `select <it''s;>`},
	{"a backslash is plain in a string", `select 'a\'; select 'b'`, `select <a\> ; select <b>`},
	{"escape string", `select E'a\'; b', e'\\'; select 2`, `select <a\'; b> , <\\> ; select 2`},
	{"a word that ends in e starts no escape string", `select name'a\'; select 2`, `select name <a\> ; select 2`},
	{"escape string on two lines", "select E'a'\n'\\'; b'", "select <a'\n'\\'; b>"},
	{"escape string round a comment", "select E'a' -- c\n'\\'; b'", "select <a' -- c\n'\\'; b>"},
	{"quoted name", `select 1 as "A;""b"`, `select 1 as [A;""b]`},
	{"a backslash is plain in a name", `select 1 as "a\"; select 2`, `select 1 as [a\] ; select 2`},
	{"dollar quote", `select $$a'; b$$; select 2`, `select <a'; b> ; select 2`},
	{"empty dollar quote", `select $$$$`, `select <>`},
	{"dollar quote with a tag", `select $é1$ $$; $b$ $é1$`, `select < $$; $b$ >`},
	{"a tag has a letter case", `select $a$ $A$; $a$`, `select < $A$; >`},
	{"dollar signs in a word", `select 1 as a$$; select 2 as b$$`, `select 1 as a$$ ; select 2 as b$$`},
	{"line comment", "select 1 --'; x\n; select 2 --", `select 1 ; select 2`},
	{"a carriage return ends a line comment", "select 1 --\r; select 2", `select 1 ; select 2`},
	{"block comment", `select/*'; */1`, `select 1`},
	{"block comments nest", `select /* /* */ ; 2 */ 1`, `select 1`},
	{"an opening's star closes nothing", `select /*/ ; */ 1`, `select 1`},
	{"no comment is executable", `select 1 /*! ; select 2 */`, `select 1`},
	{"a hash is an operator", `select 1 # 2; select 3`, `select 1 # 2 ; select 3`},
	{"only a comment", `/* a */ -- b`, ``},
}

func TestPostgresReadsAsTheServerDoes(t *testing.T) {
	checkReads(t, postgres, postgresReads)
}

func TestPostgresTakesNoParameterForADollarQuote(t *testing.T) {
	checkReads(t, postgres, []lexCase{
		{"parameter", `select $1`, `select $ 1`},
		{"a tag starts with no digit", `select $1$; select $1$`, `select $ 1 $ ; select $ 1 $`},
	})
}

func TestPostgresRefusesWhatItCannotRead(t *testing.T) {
	checkRefuses(t, postgres, []lexCase{
		{"open string", `select 1; select 'a''`, "not closed"},
		{"open escape string", `select E'a\'`, "not closed"},
		{"open name", `select "a`, "not closed"},
		{"open dollar quote", `select $a$ b $b$`, "not closed"},
		{"open comment", `select 1 /*`, "not closed"},
		{"open outer comment", `select 1 /* /* */`, "not closed"},
		{"a name that escapes could disguise", `select U&"pg\005fsleep"(1)`, `U&"`},
	})
}

var mariadbReads = []lexCase{
	{"words are folded", `SeLeCt 1 AS $Café_2`, `select 1 as $café_2`},
	{"empty statements", `select 1; select 2;;`, `select 1 ; select 2`},
	{"a number ends at a keyword", `select 1e1into @a`, `select 1e1 into @ a`},
	{"doubled quote", `select 'it''s;'`, `select <it''s;>`},
	{"escaped quote", `select 'a\'; b'`, `select <a\'; b>`},
	{"escaped backslash", `select 'a\\'; select 2`, `select <a\\> ; select 2`},
	{"double quotes make a string", `select "a;""b\n"`, `select <a;""b\n>`},
	{"quoted name", "select 1 as `A;``b`", "select 1 as [A;``b]"},
	{"a backslash is plain in a name", "select 1 as `a\\`; select 2", `select 1 as [a\] ; select 2`},
	{"no dollar quotes", `select 1 as $$; select 2 as $$`, `select 1 as $$ ; select 2 as $$`},
	{"hash comment", "select 1 #'; x\n; select 2", `select 1 ; select 2`},
	{"dash comment", "select 1 -- '; x\n; select 2 --", `select 1 ; select 2`},
	{"dashes before a control character", "select 1 --\x01; x\n, 2 --\x7f; x", `select 1 , 2`},
	{"dashes without a space subtract", `select 1--1; select 2`, `select 1 - - 1 ; select 2`},
	{"a carriage return ends no line comment", "select 1 #\r; select 2", `select 1`},
	{"block comments do not nest", `select /* /* */ 1; select 2 /* */`, `select 1 ; select 2`},
	{"an opening's star closes nothing", `select /*/ ; */ 1`, `select 1`},
	{"executable comment", `select 1 /*!, 2*/, 3`, `select 1 , 2 , 3`},
	{"versioned comments", `select 1 /*!40101 , 2 */ /*M!100100 , 3 */`, `select 1 , 2 , 3`},
	{"four digits are no version", `select /*!1234 */`, `select 1234`},
	{"a small m makes a plain comment", `select 1 /*m! , 2 */`, `select 1`},
	{"the sandbox line is for the client", `/*M!999999\- enable the sandbox mode */ select 1`, `select 1`},
}

func TestMariaDBReadsAsTheServerDoes(t *testing.T) {
	checkReads(t, sqltext.MariaDB, mariadbReads)
}

func TestMariaDBRefusesWhatServersCouldReadInTwoWays(t *testing.T) {
	checkRefuses(t, sqltext.MariaDB, []lexCase{
		{"open string", `select 'a\'`, "not closed"},
		{"open double quotes", `select "a`, "not closed"},
		{"open name", "select `a", "not closed"},
		{"open comment", `select 1 /*/`, "not closed"},
		{"open executable comment", `select /*! 1`, "not closed"},
		{"escaped double quote", `select "a\"; drop table t; -- "`, "ANSI_QUOTES"},
		{"double quotes that only ANSI_QUOTES closes", `select "a\"`, "ANSI_QUOTES"},
		{"a comment's end in a quote", `select /*!99999 '*/ 1, ' */`, "ends inside a quote"},
		{"a semicolon in an executable comment", `select /*! 1; select 2 */`, "holds a semicolon"},
		{"a line comment in an executable one", "select /*! 1 # */\n */", "holds another comment"},
		{"a block comment in an executable one", `select /*! 1 /* a */ */`, "not closed"},
	})
}

func TestMariaDBDumpReadsWhatMariaDBRefuses(t *testing.T) {
	checkReads(t, sqltext.MariaDBDump, []lexCase{
		{"escaped double quote", `select "a\"; b"`, `select <a\"; b>`},
		{"a comment's end in a quote", `select /*!50003 '*/' */`, `select <*/>`},
		{"comments in an executable one", "select /*!50003 1 /* a */, -- b\n 2 */", `select 1 , 2`},
		{"a semicolon in an executable comment", `/*!50003 begin a; end */`, `begin a ; end`},
	})
}

func TestReadingsCoverEveryServer(t *testing.T) {
	for text, want := range map[string][]string{
		`a /*! b */ /*!50699 c */`:                {"a b c"},
		`a /*!50700 b */ c`:                       {"a b c", "a c"},
		`a /*M! b */`:                             {"a b", "a"},
		`a /*!80000 b */ c /*!80000 d */`:         {"a b c d", "a c"},
		`a /*!80000 b */ /*M!100100 c */ /*!d */`: {"a b c d", "a c d", "a b d", "a d"},
	} {
		statements, err := sqltext.Split(text, sqltext.MariaDB())
		require.NoError(t, err, text)
		readings, err := statements[0].Readings()
		require.NoError(t, err, text)
		var shown []string
		for _, reading := range readings {
			shown = append(shown, show(reading))
		}
		assert.ElementsMatch(t, want, shown, text)
	}
}

func TestReadingsAreBounded(t *testing.T) {
	const fourVersions = `/*!80001 a */ /*!80002 b */ /*!80003 c */ /*!80004 d */`
	statements, err := sqltext.Split(fourVersions+`;`+fourVersions+`/*!80005 e */`, sqltext.MariaDB())
	require.NoError(t, err)

	readings, err := statements[0].Readings()
	require.NoError(t, err)
	assert.Len(t, readings, 16)
	_, err = statements[1].Readings()
	assert.ErrorContains(t, err, "more than 4 server versions")
}
