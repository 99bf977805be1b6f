package databaseapi

import (
	"encoding/json"
	"net/url"
	"strconv"

	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/data/console"
	"github.com/cubbydb/cubby/internal/engine"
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
	page, err := a.Console.ListDocuments(c.UserContext(), request.Caller(c), place(c), window)
	if err != nil {
		return err
	}
	body := documentsJSON{Documents: append([]json.RawMessage{}, page.Documents...)}
	if page.More {
		body.NextCursor = new(strconv.Itoa(window.Offset + len(page.Documents)))
	}
	return answer(c, fiber.StatusOK, body, nil)
}

type documentsJSON struct {
	Documents  []json.RawMessage `json:"documents"`
	NextCursor *string           `json:"nextCursor"`
}

type documentJSON struct {
	Document json.RawMessage `json:"document"`
}

type documentBody struct {
	Data json.RawMessage `json:"data"`
}

func (a api) insertDocument(c *fiber.Ctx) error {
	body, err := request.JSON[documentBody](c)
	if err != nil {
		return err
	}
	document, err := a.Console.InsertDocument(c.UserContext(), request.Caller(c), place(c), body.Data)
	return answer(c, fiber.StatusCreated, documentJSON{Document: document}, err)
}

func (a api) findDocument(c *fiber.Ctx) error {
	document, err := a.Console.FindDocument(c.UserContext(), request.Caller(c), place(c))
	return answer(c, fiber.StatusOK, documentJSON{Document: document}, err)
}

func (a api) updateDocument(c *fiber.Ctx) error {
	body, err := request.JSON[documentBody](c)
	if err != nil {
		return err
	}
	document, err := a.Console.UpdateDocument(c.UserContext(), request.Caller(c), place(c), body.Data)
	return answer(c, fiber.StatusOK, documentJSON{Document: document}, err)
}

func (a api) deleteDocument(c *fiber.Ctx) error {
	document, err := a.Console.DeleteDocument(c.UserContext(), request.Caller(c), place(c))
	return answer(c, fiber.StatusOK, documentJSON{Document: document}, err)
}
