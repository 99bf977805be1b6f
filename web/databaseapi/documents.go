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

// place is the database, the collection and the document that the route names.
func place(c *fiber.Ctx) console.Place {
	return console.Place{
		Database:   request.ID(c),
		Collection: unescapedParam(c, "name"),
		Document:   unescapedParam(c, "docId"),
	}
}

// unescapedParam takes a parameter letter for letter if it is not valid percent-encoding.
func unescapedParam(c *fiber.Ctx, name string) string {
	raw := c.Params(name)
	text, err := url.PathUnescape(raw)
	if err != nil {
		return raw
	}
	return text
}

type collectionJSON struct {
	Name string `json:"name"`
}

func toCollectionJSON(t engine.Table) collectionJSON {
	return collectionJSON{Name: t.Name}
}

type collectionListJSON struct {
	Collections []collectionJSON `json:"collections"`
}

func (a api) listCollections(c *fiber.Ctx) error {
	collections, err := a.Console.Collections(c.UserContext(), request.Caller(c), request.ID(c))
	if err != nil {
		return err
	}
	return answer(c, fiber.StatusOK, collectionListJSON{Collections: reply.Each(collections, toCollectionJSON)})
}

type documentListJSON struct {
	Documents  []json.RawMessage `json:"documents"`
	NextCursor *string           `json:"nextCursor"`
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
	list := documentListJSON{Documents: page.Documents}
	if list.Documents == nil {
		list.Documents = []json.RawMessage{} // An empty list is [], not null.
	}
	if page.More {
		list.NextCursor = new(strconv.Itoa(window.Offset + len(page.Documents)))
	}
	return answer(c, fiber.StatusOK, list)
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
	if err != nil {
		return err
	}
	return answer(c, fiber.StatusCreated, documentJSON{Document: document})
}

func (a api) findDocument(c *fiber.Ctx) error {
	document, err := a.Console.FindDocument(c.UserContext(), request.Caller(c), place(c))
	if err != nil {
		return err
	}
	return answer(c, fiber.StatusOK, documentJSON{Document: document})
}

func (a api) updateDocument(c *fiber.Ctx) error {
	body, err := request.JSON[documentBody](c)
	if err != nil {
		return err
	}
	document, err := a.Console.UpdateDocument(c.UserContext(), request.Caller(c), place(c), body.Data)
	if err != nil {
		return err
	}
	return answer(c, fiber.StatusOK, documentJSON{Document: document})
}

func (a api) deleteDocument(c *fiber.Ctx) error {
	document, err := a.Console.DeleteDocument(c.UserContext(), request.Caller(c), place(c))
	if err != nil {
		return err
	}
	return answer(c, fiber.StatusOK, documentJSON{Document: document})
}
