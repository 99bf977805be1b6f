package docdb

import (
	"context"
	"slices"
	"strings"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/cubbydb/cubby/internal/base/mongowire"
)

// effect is what a command does to its database.
type effect int

const (
	reads effect = iota
	// writes run one at a time, because FerretDB reads, changes and saves a document without a lock.
	writes
	// alters are writes that need the collection's table to themselves, which an open cursor would prevent.
	alters
)

// dataCommand is a command that FerretDB runs, always within one database.
type dataCommand struct {
	effect effect
	// actions are what the user's privileges must allow.
	actions []string
}

// dataCommands are the commands that go to FerretDB. It makes a missing collection for any update
// or new index, so those also need createCollection.
var dataCommands = map[string]dataCommand{
	"find":            {reads, []string{"find"}},
	"count":           {reads, []string{"find"}},
	"distinct":        {reads, []string{"find"}},
	"aggregate":       {reads, []string{"find"}},
	"explain":         {reads, []string{"find"}},
	"collStats":       {reads, []string{"collStats"}},
	"listCollections": {reads, []string{"listCollections"}},
	"listIndexes":     {reads, []string{"listIndexes"}},
	"insert":          {writes, []string{"insert"}},
	"update":          {writes, []string{"update", "createCollection"}},
	"delete":          {writes, []string{"remove"}},
	"findAndModify":   {writes, []string{"find"}},
	"findandmodify":   {writes, []string{"find"}},
	"create":          {writes, []string{"createCollection"}},
	"createIndexes":   {writes, []string{"createIndex", "createCollection"}},
	"collMod":         {writes, []string{"collMod"}},
	"drop":            {alters, []string{"dropCollection"}},
	"dropIndexes":     {alters, []string{"dropIndex"}},
	"compact":         {alters, []string{"compact"}},
}

// optionActions is what a command needs beyond its own actions, by the options that it sets.
func optionActions(request mongowire.Message) []string {
	switch request.Command() {
	case "update":
		return updateActions(request.Body)
	case "findAndModify", "findandmodify":
		return findAndModifyActions(request.Body)
	}
	return nil
}

func updateActions(command bson.Raw) []string {
	for _, statement := range mongowire.Fields(command.Lookup("updates")) {
		if truthy(field(statement, "upsert")) {
			return []string{"insert"}
		}
	}
	return nil
}

func findAndModifyActions(command bson.Raw) []string {
	var actions []string
	removes := truthy(command.Lookup("remove"))
	if removes {
		actions = append(actions, "remove")
	}
	if !removes || has(command, "update") {
		actions = append(actions, "update", "createCollection")
	}
	if truthy(command.Lookup("upsert")) {
		actions = append(actions, "insert")
	}
	return actions
}

func (c *client) runData(ctx context.Context, request mongowire.Message, command dataCommand) (bson.Raw, error) {
	actions := slices.Concat(command.actions, optionActions(request))
	if err := c.authorize(request.Database, request.Command(), actions...); err != nil {
		return nil, err
	}
	if err := checkFeatures(request.Body); err != nil {
		return nil, err
	}
	if err := checkFieldNames(request); err != nil {
		return nil, err
	}
	body, err := bodyToForward(request)
	if err != nil {
		return nil, err
	}
	reply, err := c.forward(ctx, operation{
		database:   request.Database,
		collection: text(argument(request)),
		command:    request.Command(),
		effect:     command.effect,
		actions:    actions,
		body:       body,
	})
	if err != nil {
		return nil, err
	}
	switch request.Command() {
	case "collStats":
		return c.withTrueSize(ctx, request, reply)
	case "createIndexes":
		return withIndexFailure(reply), nil
	}
	return reply, nil
}

// renameCollection runs on admin and names its databases in full, so both sides are checked.
func (c *client) renameCollection(ctx context.Context, request mongowire.Message) (bson.Raw, error) {
	const command = "renameCollection"
	if request.Database != adminDB {
		return nil, mongowire.Errorf(mongowire.Unauthorized, "%s may only be run against the admin database.", command)
	}
	from, collection, _ := strings.Cut(text(argument(request)), ".")
	to, _, _ := strings.Cut(text(request.Body.Lookup("to")), ".")
	actions := []string{"renameCollectionSameDB", "createCollection"}
	if truthy(request.Body.Lookup("dropTarget")) {
		actions = append(actions, "dropCollection")
	}
	for _, database := range []string{from, to} {
		if err := c.authorize(database, command, actions...); err != nil {
			return nil, err
		}
	}
	if from != to {
		return nil, unsupported("renaming a collection into another database")
	}
	return c.forward(ctx, operation{
		database:   from,
		collection: collection,
		command:    command,
		effect:     alters,
		actions:    actions,
		body:       mongowire.WithoutSession(request.Body),
	})
}
