package databaseapi

import (
	"context"
	"encoding/json"
	"net/url"
	"strconv"

	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/data/console"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/web/reply"
	"github.com/cubbydb/cubby/web/request"
)

func place(c *fiber.Ctx) console.Place {
	unescaped := func(name string) string {
		text, err := url.PathUnescape(c.Params(name))
		if err != nil {
			return c.Params(name)
		}
		return text
	}
	return console.Place{Database: request.ID(c), Collection: unescaped("name"), Document: unescaped("docId")}
}

func (a api) listCollections(c *fiber.Ctx) error {
	type collectionJSON struct {
		Name string `json:"name"`
	}
	collections, err := a.Console.Collections(c.UserContext(), request.Caller(c), request.ID(c))
	return answer(c, fiber.StatusOK, struct {
		Collections []collectionJSON `json:"collections"`
	}{reply.Each(collections, func(t engine.Table) collectionJSON { return collectionJSON{t.Name} })}, err)
}

func (a api) listDocuments(c *fiber.Ctx) error {
	query := request.NewQuery(c)
	window := engine.Window{Limit: query.Page().Limit, Offset: query.Int("cursor", 0, 0)}
	if query.Err != nil {
		return query.Err
	}
	var page struct {
		Documents  []json.RawMessage `json:"documents"`
		NextCursor *string           `json:"nextCursor"`
	}
	err := a.Console.WithDocuments(c.UserContext(), request.Caller(c), place(c), store.ScopeRead, func(ctx context.Context, in engine.Documents) error {
		documents, more, err := in.List(ctx, place(c).Collection, window)
		if page.Documents = append([]json.RawMessage{}, documents...); more {
			page.NextCursor = new(strconv.Itoa(window.Offset + len(documents)))
		}
		return err
	})
	return answer(c, fiber.StatusOK, page, err)
}

// documentCall acts on the document at a place. data is the body's.
type documentCall func(ctx context.Context, in engine.Documents, at console.Place, data json.RawMessage) (json.RawMessage, error)

func (a api) onDocument(scope store.Scope, status int, call documentCall) fiber.Handler {
	return func(c *fiber.Ctx) error {
		body, err := request.JSON[struct {
			Data json.RawMessage `json:"data"`
		}](c)
		if err != nil {
			return err
		}
		var found struct {
			Document json.RawMessage `json:"document"`
		}
		err = a.Console.WithDocuments(c.UserContext(), request.Caller(c), place(c), scope, func(ctx context.Context, in engine.Documents) (err error) {
			found.Document, err = call(ctx, in, place(c), body.Data)
			return err
		})
		return answer(c, status, found, err)
	}
}

func insertDocument(ctx context.Context, in engine.Documents, at console.Place, data json.RawMessage) (json.RawMessage, error) {
	return in.Insert(ctx, at.Collection, data)
}

func findDocument(ctx context.Context, in engine.Documents, at console.Place, _ json.RawMessage) (json.RawMessage, error) {
	return in.Find(ctx, at.Collection, at.Document)
}

func updateDocument(ctx context.Context, in engine.Documents, at console.Place, data json.RawMessage) (json.RawMessage, error) {
	return in.Update(ctx, at.Collection, at.Document, data)
}

func deleteDocument(ctx context.Context, in engine.Documents, at console.Place, _ json.RawMessage) (json.RawMessage, error) {
	return in.Delete(ctx, at.Collection, at.Document)
}
