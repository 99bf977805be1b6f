package mongo

import (
	"cmp"
	"context"
	"encoding/json"
	"slices"

	"github.com/tidwall/gjson"
	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/mongowire"
	"github.com/cubbydb/cubby/internal/engine"
)

var (
	cursorCommands  = []string{"find", "aggregate", "listCollections", "listIndexes"}
	readingCommands = append([]string{"count", "distinct", "explain", "collStats", "dbStats"}, cursorCommands...)
)

func find(collection string, window engine.Window) bson.D {
	direction := map[bool]int{false: 1, true: -1}[window.Descending]
	return bson.D{
		{Key: "find", Value: collection}, {Key: "sort", Value: bson.D{{Key: cmp.Or(window.SortBy, "_id"), Value: direction}}},
		{Key: "skip", Value: window.Offset}, {Key: "limit", Value: window.Limit + 1},
	}
}

func (s session) Browse(ctx context.Context, table engine.Table, window engine.Window) (engine.Result, error) {
	command, err := bson.Marshal(find(table.Name, window))
	if err != nil {
		return engine.Result{}, &engine.Refusal{Message: err.Error()}
	}
	return s.run(ctx, command, window.Limit)
}

// Query takes a command in Extended JSON.
func (s session) Query(ctx context.Context, q engine.Query) (engine.Result, error) {
	var command bson.Raw
	if !json.Valid([]byte(q.Text)) || bson.UnmarshalExtJSON([]byte(q.Text), false, &command) != nil {
		return engine.Result{}, fault.New(fault.Invalid, `A query is one command in JSON, such as {"find": "users", "filter": {"age": {"$gt": 30}}}.`)
	}
	if name := (mongowire.Message{Body: command}).Command(); !q.Writes && (!slices.Contains(readingCommands, name) || writesOut(command.Lookup("pipeline"))) {
		return engine.Result{}, fault.New(fault.Invalid, "This query is read-only. Allow changes to run that command.")
	}
	return s.run(ctx, command, q.MaxRows)
}

func writesOut(pipeline bson.RawValue) bool {
	for _, stage := range mongowire.Fields(pipeline) {
		for name := range mongowire.Fields(stage) {
			if name == "$out" || name == "$merge" {
				return true
			}
		}
	}
	return false
}

func (s session) run(ctx context.Context, command bson.Raw, limit int) (result engine.Result, err error) {
	if !slices.Contains(cursorCommands, mongowire.Message{Body: command}.Command()) {
		reply, err := s.db.RunCommand(ctx, command).Raw()
		if err == nil {
			addDocument(&result, reply, limit)
		}
		return result, refusal(err)
	}
	cursor, err := s.db.RunCommandCursor(ctx, command)
	if err != nil {
		return result, refusal(err)
	}
	defer cursor.Close(ctx)
	for !result.More && cursor.Next(ctx) {
		addDocument(&result, cursor.Current, limit)
	}
	for i, row := range result.Rows {
		result.Rows[i] = append(row, slices.Repeat([]*string{new("")}, len(result.Columns)-len(row))...)
	}
	return result, refusal(cursor.Err())
}

// addDocument gives each field a column. A value is in Extended JSON, so text has its quotes, and
// a field that the document lacks is empty.
func addDocument(result *engine.Result, document bson.Raw, limit int) {
	relaxed, _ := bson.MarshalExtJSON(document, false, false) // The server has sent valid BSON.
	row := slices.Repeat([]*string{new("")}, len(result.Columns))
	gjson.ParseBytes(relaxed).ForEach(func(key, value gjson.Result) bool {
		i := slices.IndexFunc(result.Columns, func(c engine.Column) bool { return c.Name == key.Str })
		if i < 0 {
			i, result.Columns, row = len(row), append(result.Columns, engine.Column{Name: key.Str, Numeric: true}), append(row, nil)
		}
		if row[i] = new(value.Raw); value.Type == gjson.Null {
			row[i] = nil
		}
		return true
	})
	if result.Add(row, limit) {
		canonical, _ := bson.MarshalExtJSON(document, true, false)
		result.Documents = append(result.Documents, canonical)
	}
}
