package mongo

import (
	"cmp"
	"context"
	"encoding/json"
	"slices"
	"strconv"

	"github.com/tidwall/gjson"
	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/mongowire"
	"github.com/cubbydb/cubby/internal/engine"
)

var (
	cursorCommands  = []string{"find", "aggregate", "listCollections", "listIndexes"}
	readingCommands = append([]string{"count", "distinct", "collStats", "dbStats"}, cursorCommands...)
)

// findCommand reads a window, and one document more to tell whether others follow.
func findCommand(collection string, window engine.Window) bson.D {
	direction := 1
	if window.Descending {
		direction = -1
	}
	return bson.D{
		{Key: "find", Value: collection},
		{Key: "sort", Value: bson.D{{Key: cmp.Or(window.SortBy, "_id"), Value: direction}}},
		{Key: "skip", Value: window.Offset},
		{Key: "limit", Value: window.Limit + 1},
	}
}

func (s session) Browse(ctx context.Context, table engine.Table, window engine.Window) (engine.Result, error) {
	command, err := bson.Marshal(findCommand(table.Name, window))
	if err != nil {
		return engine.Result{}, &engine.Refusal{Message: err.Error(), Code: strconv.Itoa(badValue)}
	}
	return s.run(ctx, command, window.Limit)
}

// Query takes a command in Extended JSON.
func (s session) Query(ctx context.Context, q engine.Query) (engine.Result, error) {
	var command bson.Raw
	if !json.Valid([]byte(q.Text)) || bson.UnmarshalExtJSON([]byte(q.Text), false, &command) != nil {
		return engine.Result{}, fault.New(fault.Invalid,
			`A query is one command in JSON, such as {"find": "users", "filter": {"age": {"$gt": 30}}}.`)
	}
	// Of two fields with one name, the server might obey the one that is not looked at here.
	if err := mongowire.Validate(command, maxDocumentDepth); err != nil {
		return engine.Result{}, fault.New(fault.Invalid, "The command cannot be run: %s.", err).
			LoggedAs("a command is not valid")
	}
	if !q.Writes && !onlyReads(command) {
		return engine.Result{}, fault.New(fault.Invalid, "This query is read-only. Allow changes to run that command.")
	}
	return s.run(ctx, command, q.MaxRows)
}

func nameOf(command bson.Raw) string { return mongowire.Message{Body: command}.Command() }

// onlyReads judges the command inside an explain as if it were to run, since an explain may run it.
func onlyReads(command bson.Raw) bool {
	if nameOf(command) == "explain" {
		explained, _ := command.Lookup("explain").DocumentOK()
		return onlyReads(explained)
	}
	return slices.Contains(readingCommands, nameOf(command)) && !writesOut(command.Lookup("pipeline"))
}

// writesOut looks at every depth, since a stage can hold pipelines of its own.
func writesOut(value bson.RawValue) bool {
	for name, nested := range mongowire.Fields(value) {
		if name == "$out" || name == "$merge" || writesOut(nested) {
			return true
		}
	}
	return false
}

// run gives the documents of a command that has a cursor, or else its reply as the one document.
func (s session) run(ctx context.Context, command bson.Raw, limit int) (engine.Result, error) {
	if slices.Contains(cursorCommands, nameOf(command)) {
		return s.runCursor(ctx, command, limit)
	}
	var result engine.Result
	reply, err := s.db.RunCommand(ctx, command).Raw()
	if err != nil {
		return result, refusal(err)
	}
	addDocument(&result, reply, limit)
	return result, nil
}

func (s session) runCursor(ctx context.Context, command bson.Raw, limit int) (engine.Result, error) {
	var result engine.Result
	cursor, err := s.db.RunCommandCursor(ctx, command)
	if err != nil {
		return result, refusal(err)
	}
	defer cursor.Close(ctx)
	for !result.More && cursor.Next(ctx) {
		addDocument(&result, cursor.Current, limit)
	}
	// Earlier rows lack the columns that later documents added.
	for i, row := range result.Rows {
		result.Rows[i] = append(row, emptyCells(len(result.Columns)-len(row))...)
	}
	return result, refusal(cursor.Err())
}

func emptyCells(n int) []*string { return slices.Repeat([]*string{new("")}, n) }

// addDocument gives each field a column. A value is in Extended JSON, so text has its quotes, and
// a field that the document lacks is empty.
func addDocument(result *engine.Result, document bson.Raw, limit int) {
	relaxed, _ := bson.MarshalExtJSON(document, false, false) // The server has sent valid BSON.
	row := emptyCells(len(result.Columns))
	for key, value := range gjson.ParseBytes(relaxed).ForEach {
		i := slices.IndexFunc(result.Columns, func(c engine.Column) bool { return c.Name == key.Str })
		if i < 0 {
			result.Columns = append(result.Columns, engine.Column{Name: key.Str, Numeric: true})
			row = append(row, cell(value))
			continue
		}
		row[i] = cell(value)
	}
	if result.Add(row, limit) {
		canonical, _ := bson.MarshalExtJSON(document, true, false)
		result.Documents = append(result.Documents, canonical)
	}
}

func cell(value gjson.Result) *string {
	if value.Type == gjson.Null {
		return nil
	}
	return new(value.Raw)
}
