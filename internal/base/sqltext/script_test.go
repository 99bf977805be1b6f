package sqltext_test

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/sqltext"
)

type newScript func(*bufio.Reader) *sqltext.Script

func reader(text string) *bufio.Reader { return bufio.NewReader(strings.NewReader(text)) }

// pieces reads a script to its end, obeying DELIMITER. It spells each piece as its line and its text,
// with "aside" or "unterminated" between them if it is so.
func pieces(script *sqltext.Script) ([]string, error) {
	var all []string
	for {
		piece, err := script.Next()
		if errors.Is(err, io.EOF) {
			return all, nil
		}
		if err != nil {
			return all, err
		}
		mark := ""
		if piece.Aside {
			mark += " aside"
		}
		if piece.Unterminated {
			mark += " unterminated"
		}
		all = append(all, fmt.Sprintf("%d%s: %s", script.Line, mark, piece.Text))
		if words := strings.Fields(piece.Text); piece.Aside && len(words) > 1 && strings.EqualFold(words[0], "delimiter") {
			script.Delimiter = words[1]
		}
	}
}

type scriptCase struct {
	name, text string
	want       []string
}

func checkPieces(t *testing.T, open newScript, cases []scriptCase) {
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			got, err := pieces(open(reader(c.text)))
			require.NoError(t, err)
			assert.Equal(t, c.want, got)
		})
	}
}

var commonScripts = []scriptCase{
	{"empty", " \n\n", nil},
	{"several on a line", "select 1; select 2;\n", []string{"1: select 1", "1: select 2"}},
	{"line numbers", "\n\n  select\n1;\n\nselect 2; select\n3;", []string{"3: select\n1", "6: select 2", "6: select\n3"}},
	{"no last delimiter", "select 1;\nselect 2\n", []string{"1: select 1", "2 unterminated: select 2\n"}},
	{"quotes", "select 'a'';\n-- b;' as \"c;\";", []string{"1: select 'a'';\n-- b;' as \"c;\""}},
	{"comments between", "-- a';\nselect 1; -- b\n--\n", []string{"1 aside: -- a';", "2: select 1", "2 aside: -- b", "3 aside: --"}},
	{"comments within", "select -- a';\n/* b';\n*/ 1;", []string{"1: select -- a';\n/* b';\n*/ 1"}},
	{"a command after a block comment", "/* a\n\\b */\n\n \\c d\nselect 1;", []string{`4 aside: \c d`, "5: select 1"}},
	{"a statement after a block comment", "/* a */ select\n-- b\n1;", []string{"1: /* a */ select\n-- b\n1"}},
	{"an opening's star closes nothing", "select /*/ ; */ 1;", []string{"1: select /*/ ; */ 1"}},
}

var postgresScripts = []scriptCase{
	{"a backslash is plain in a string", `select 'a\'; select 2;`, []string{`1: select 'a\'`, "1: select 2"}},
	{"escape strings", `select E'a\';', e'\\'; select 2;`, []string{`1: select E'a\';', e'\\'`, "1: select 2"}},
	{"doubled quote in an escape string", `select E'a''\';';`, []string{`1: select E'a''\';'`}},
	{"escape string at a line's start", "select\nE'\\';';", []string{"1: select\nE'\\';'"}},
	{"a word that ends in e", `select name'a\'; select 2;`, []string{`1: select name'a\'`, "1: select 2"}},
	{"dollar quotes", "select $a$;\n$$;\\$a$, $$;$$;", []string{"1: select $a$;\n$$;\\$a$, $$;$$"}},
	{"dollar signs in a word", "select 1 as a$b$; select 2;", []string{"1: select 1 as a$b$", "1: select 2"}},
	{"two dollar signs in a word", "select 1 as a$$b$; select 2;", []string{"1: select 1 as a$$b$", "1: select 2"}},
	{"parameter", "prepare p as select $1; select 2;", []string{"1: prepare p as select $1", "1: select 2"}},
	{"comments nest", "select /* /*\n*/ ; */ 1;", []string{"1: select /* /*\n*/ ; */ 1"}},
	{"dashes need no space", "select 1--;\n;", []string{"1: select 1--;\n"}},
	{"a hash is an operator", "select 1 # 2; select 3;", []string{"1: select 1 # 2", "1: select 3"}},
	{"command", "\\echo a;b\nselect 1;", []string{`1 aside: \echo a;b`, "2: select 1"}},
	{
		"rule",
		"create rule r as on insert to t do (select 1; select ')'); select 2;",
		[]string{"1: create rule r as on insert to t do (select 1; select ')')", "1: select 2"},
	},
	{
		"function body",
		"CREATE FUNCTION f() RETURNS int BEGIN\nATOMIC SELECT CASE WHEN true THEN 1 END; SELECT 2; END; select 3;",
		[]string{"1: CREATE FUNCTION f() RETURNS int BEGIN\nATOMIC SELECT CASE WHEN true THEN 1 END; SELECT 2; END", "2: select 3"},
	},
	{
		"a comment before ATOMIC",
		"create function f() returns int begin /* a */ atomic select 1; end;",
		[]string{"1: create function f() returns int begin /* a */ atomic select 1; end"},
	},
	{
		"a word that ends in begin",
		"create view v as select tobegin atomic from t; select 2;",
		[]string{"1: create view v as select tobegin atomic from t", "1: select 2"},
	},
	{"a table named atomic", "create table atomic (); select 2;", []string{"1: create table atomic ()", "1: select 2"}},
	{"transaction", "begin; select 1; end;", []string{"1: begin", "1: select 1", "1: end"}},
}

func TestAPostgresScriptSplitsAsInPsql(t *testing.T) {
	checkPieces(t, sqltext.NewPostgresScript, commonScripts)
	checkPieces(t, sqltext.NewPostgresScript, postgresScripts)
}

var mariadbScripts = []scriptCase{
	{"escaped quotes", `select 'a\';', "b\";";`, []string{`1: select 'a\';', "b\";"`}},
	{"escaped backslash", `select 'a\\'; select '\\\';';`, []string{`1: select 'a\\'`, `1: select '\\\';'`}},
	{"escaped line end", "select 'a\\\n'; select 2;", []string{"1: select 'a\\\n'", "2: select 2"}},
	{"quoted name", "select 1 as `a;\\`; select 2;", []string{"1: select 1 as `a;\\`", "1: select 2"}},
	{"no dollar quotes", "select 1 as $$; select 2;", []string{"1: select 1 as $$", "1: select 2"}},
	{"hash comments", "#a;\nselect 1 #';\n;", []string{"1 aside: #a;", "2: select 1 #';\n"}},
	{"dashes without a space subtract", "select 1--1; select 2;", []string{"1: select 1--1", "1: select 2"}},
	{"comments do not nest", "select /* /* */ 1; select 2;", []string{"1: select /* /* */ 1", "1: select 2"}},
	{"a quote in an executable comment", "/*!40101 select '*/;' */;", []string{"1: /*!40101 select '*/;' */"}},
	{
		"sandbox line",
		"/*M!999999\\- enable the sandbox mode */ \nselect 1;",
		[]string{`1 aside: /*M!999999\- enable the sandbox mode */`, "2: select 1"},
	},
	{
		"delimiter",
		"DELIMITER //\nbegin not atomic select '//'; select 4/2; end//\ndelimiter ;\nselect 3;",
		[]string{"1 aside: DELIMITER //", "2: begin not atomic select '//'; select 4/2; end", "3 aside: delimiter ;", "4: select 3"},
	},
	{
		"mariadb-dump's delimiter",
		"DELIMITER ;;\n/*!50003 begin not atomic select 1;\nend */;;\n",
		[]string{"1 aside: DELIMITER ;;", "2: /*!50003 begin not atomic select 1;\nend */"},
	},
	{
		"a delimiter after a block comment",
		"select 1;\n/* Triggers */\n\nDELIMITER $$\nselect 2$$\n",
		[]string{"1: select 1", "4 aside: DELIMITER $$", "5: select 2"},
	},
	{"an executable comment is kept", "/*!40101 select 1 */\n-- a\n;", []string{"1: /*!40101 select 1 */\n-- a\n"}},
	{"dashes before a statement need no space", "--it's\nselect 1\n--1;", []string{"1 aside: --it's", "2: select 1\n--1"}},
	{"a column named delimiter", "select 1 as\ndelimiter ;", []string{"1: select 1 as\ndelimiter "}},
}

func TestAMariaDBScriptSplitsAsInItsClient(t *testing.T) {
	checkPieces(t, sqltext.NewMariaDBScript, commonScripts)
	checkPieces(t, sqltext.NewMariaDBScript, mariadbScripts)
}

// Here the clients are no guide: psql keeps every carriage return, and MariaDB's drops those before a line feed.
func TestTheFirstLineSaysWhetherCarriageReturnsAreData(t *testing.T) {
	for _, open := range []newScript{sqltext.NewPostgresScript, sqltext.NewMariaDBScript} {
		checkPieces(t, open, []scriptCase{
			{"saved by Windows", "select\r\n'a\r\nb';\r\n", []string{"1: select\n'a\nb'"}},
			{"in the data", "select\n'a\r\nb';\n", []string{"1: select\n'a\r\nb'"}},
		})
	}
}

func TestNoBackslashesMakesABackslashPlain(t *testing.T) {
	script := sqltext.NewMariaDBScript(reader(`select 'a\'; select "b\";`))
	script.NoBackslashes = true
	got, err := pieces(script)
	require.NoError(t, err)
	assert.Equal(t, []string{`1: select 'a\'`, `1: select "b\"`}, got)
}

func TestCopyDataIsReadAsItIs(t *testing.T) {
	rows := []string{"  it's;\t$$\n", "-- /*\n", "\n", "\\.\n"}
	script := sqltext.NewPostgresScript(reader("COPY t FROM stdin; -- rows\n" + strings.Join(rows, "") + "select 1;"))
	piece, err := script.Next()
	require.NoError(t, err)
	assert.Equal(t, sqltext.Piece{Text: "COPY t FROM stdin"}, piece)

	for _, row := range rows {
		line, err := script.RawLine()
		require.NoError(t, err)
		assert.Equal(t, row, string(line))
	}
	assert.Equal(t, 1, script.Line, "a row's number counts from its COPY")

	rest, err := pieces(script)
	require.NoError(t, err)
	assert.Equal(t, []string{"6: select 1"}, rest)
	_, err = script.RawLine()
	assert.ErrorIs(t, err, io.EOF)
}

func TestAScriptThatIsCutShortNamesTheStatement(t *testing.T) {
	for _, c := range []struct {
		open newScript
		cut  string
	}{
		{sqltext.NewPostgresScript, `'a''`},
		{sqltext.NewPostgresScript, `E'a\'`},
		{sqltext.NewPostgresScript, `"a`},
		{sqltext.NewPostgresScript, `$a$ b $$`},
		{sqltext.NewPostgresScript, `/* /* */`},
		{sqltext.NewMariaDBScript, `'a\'`},
		{sqltext.NewMariaDBScript, "`a"},
		{sqltext.NewMariaDBScript, `/* a`},
	} {
		got, err := pieces(c.open(reader("select 1;\nselect\n" + c.cut + ";\n")))
		assert.Equal(t, []string{"1: select 1"}, got, c.cut)
		assert.EqualError(t, err, "Line 2: the dump ends inside a quote or a comment. It may be cut short.", c.cut)
		assert.True(t, fault.Is(err, fault.Invalid), c.cut)
	}
}

func TestAFailedReadGivesNoHalfStatement(t *testing.T) {
	failure := errors.New("the disk failed")
	in := io.MultiReader(strings.NewReader("select 1;\ndelete from t\nwhere"), iotest.ErrReader(failure))
	got, err := pieces(sqltext.NewPostgresScript(bufio.NewReader(in)))
	assert.Equal(t, []string{"1: select 1"}, got)
	assert.ErrorIs(t, err, failure)
}

func TestAStatementAndALineAreBounded(t *testing.T) {
	filler := strings.Repeat("a", 1<<20)
	// A buffer this large takes the long line in one read, which keeps the test quick.
	in := bufio.NewReaderSize(nil, sqltext.MaxStatementBytes+1)
	for ending, line := range map[string]int{
		"\n": 2, // The line just fits, and its statement does not.
		"a":  3,
	} {
		parts := []io.Reader{strings.NewReader("select 1;\nselect '\n")}
		for range sqltext.MaxStatementBytes / len(filler) {
			parts = append(parts, strings.NewReader(filler))
		}
		in.Reset(io.MultiReader(append(parts, strings.NewReader(ending))...))
		_, err := pieces(sqltext.NewPostgresScript(in))
		assert.EqualError(t, err, fmt.Sprintf("Line %d: a statement or a line is longer than 64 MiB.", line))
	}
}

func TestADumpMayUseOneDatabase(t *testing.T) {
	var database sqltext.OneDatabase
	require.NoError(t, database.Switch(1, "postgres"))
	require.NoError(t, database.Switch(2, "shop"), "nothing has gone into the first")
	database.Use()
	require.NoError(t, database.Switch(3, "shop"))
	assert.EqualError(t, database.Switch(4, "blog"), "Line 4: the dump goes on to another database, blog. An import takes one.")
	assert.Equal(t, "shop", database.Name)
}

func TestRawPiecesMakeUpALongLine(t *testing.T) {
	const bufferBytes = 16
	for length := bufferBytes - 2; length <= 2*bufferBytes; length++ {
		row := strings.Repeat("x", length)
		script := sqltext.NewPostgresScript(bufio.NewReaderSize(strings.NewReader("\r\n"+row+"\r\n"), bufferBytes))
		var read []byte
		for {
			piece, err := script.RawPiece()
			if err != nil {
				require.ErrorIs(t, err, io.EOF)
				break
			}
			require.LessOrEqual(t, len(piece), bufferBytes)
			read = append(read, piece...)
		}
		require.Equal(t, "\n"+row+"\n", string(read))
	}
}

func TestACreateEndsWhateverItsLengthOrItsNames(t *testing.T) {
	for _, statement := range []string{
		"CREATE FUNCTION f(atomic int) RETURNS int BEGIN ATOMIC SELECT atomic; END",
		"CREATE VIEW v AS SELECT 1 IN (" + strings.Repeat("1,", sqltext.MaxTokens/2) + "1)",
	} {
		piece, err := sqltext.NewPostgresScript(bufio.NewReader(strings.NewReader(statement + "; SELECT 2;"))).Next()
		require.NoError(t, err)
		require.Len(t, piece.Text, len(statement))
	}
}
