// Package databaseapi serves the {ok, data} routes: one set of handlers, mounted for keys and
// for cookies.
package databaseapi

import (
	"strings"

	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/service"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/web/cookie"
	"github.com/cubbydb/cubby/web/request"
)

const (
	keyPrefix    = "/api/v1/db"
	cookiePrefix = "/api/v1/database"
)

type api struct {
	*service.Set
	jar       *cookie.Jar
	publicURL string
}

// Mount adds the routes. Authentication sits on each route, because Fiber's groups match raw
// prefixes and /api/v1/database would also cover /api/v1/databases.
func Mount(app *fiber.App, services *service.Set, jar *cookie.Jar, publicURL string) {
	a := api{services, jar, publicURL}

	app.Get(keyPrefix+"/databases", a.byKeyToList, a.listDatabases)
	a.mountData(app, keyPrefix, a.byKey)
	a.mountData(app, cookiePrefix, a.byCookie)

	app.Get(cookiePrefix+"/usage", a.byCookie, a.usage)
	app.Delete(cookiePrefix+"/databases/:id", a.byCookie, a.deleteDatabase)
	app.Get(cookiePrefix+"/deleted", a.byCookie, a.listDeleted)
	app.Delete(cookiePrefix+"/backups/:id", a.byCookie, a.deleteBackup)

	app.Get(cookiePrefix+"/keys", a.byCookie, a.listKeys)
	app.Post(cookiePrefix+"/keys", a.byCookie, a.createKey)
	app.Patch(cookiePrefix+"/keys/:id", a.byCookie, a.updateKey)
	app.Post(cookiePrefix+"/keys/:id/rotate", a.byCookie, a.rotateKey)
	app.Delete(cookiePrefix+"/keys/:id", a.byCookie, a.deleteKey)

	app.Get(cookiePrefix+"/packs", a.byCookie, a.listPacks)
	app.Post(cookiePrefix+"/purchases/trade", a.byCookie, a.trade)

	app.Get(cookiePrefix+"/projects", a.byCookie, a.listProjects)
	app.Post(cookiePrefix+"/projects", a.byCookie, a.createProject)
	app.Patch(cookiePrefix+"/projects/:id", a.byCookie, a.renameProject)
	app.Delete(cookiePrefix+"/projects/:id", a.byCookie, a.deleteProject)
}

// mountData adds the routes that keys and cookies share.
func (a api) mountData(app *fiber.App, prefix string, auth fiber.Handler) {
	app.Post(prefix+"/databases", auth, a.createDatabase)
	app.Get(prefix+"/databases/:id", auth, a.revealDatabase)
	app.Post(prefix+"/databases/:id/rotate", auth, a.rotateDatabase)

	app.Get(prefix+"/databases/:id/backups", auth, a.listBackups)
	app.Post(prefix+"/databases/:id/backups", auth, a.startBackup)
	app.Get(prefix+"/backups/:id/download", auth, a.downloadBackup)
	app.Post(prefix+"/databases/:id/imports", auth, a.startImport)
	app.Get(prefix+"/operations/:id", auth, a.getOperation)

	documents := prefix + "/databases/:id/collections/:name/documents"
	app.Get(prefix+"/databases/:id/collections", auth, a.listCollections)
	app.Get(documents, auth, a.listDocuments)
	app.Post(documents, auth, a.onDocument(store.ScopeWrite, fiber.StatusCreated, insertDocument))
	app.Get(documents+"/:docId", auth, a.onDocument(store.ScopeRead, fiber.StatusOK, findDocument))
	app.Patch(documents+"/:docId", auth, a.onDocument(store.ScopeWrite, fiber.StatusOK, updateDocument))
	app.Delete(documents+"/:docId", auth, a.onDocument(store.ScopeDelete, fiber.StatusOK, deleteDocument))
}

// Serves reports whether a path belongs to this API, be there a route for it or not.
func Serves(path string) bool {
	return strings.HasPrefix(path+"/", keyPrefix+"/") || strings.HasPrefix(path+"/", cookiePrefix+"/")
}

func (a api) byKey(c *fiber.Ctx) error {
	by, err := a.Keys.Authenticate(c.UserContext(), request.Token(c), request.Address(c))
	if err != nil {
		return err
	}
	return request.Admit(c, a.Rate, by)
}

type rowsKey struct{}

func (a api) byKeyToList(c *fiber.Ctx) error {
	by, rows, err := a.Keys.AuthenticateToList(c.UserContext(), request.Token(c), request.Address(c))
	if err != nil {
		return err
	}
	c.Locals(rowsKey{}, rows)
	return request.Admit(c, a.Rate, by)
}

func (a api) byCookie(c *fiber.Ctx) error {
	if err := request.SameOrigin(c, a.publicURL); err != nil {
		return err
	}
	by, err := a.Accounts.Resume(c.UserContext(), a.jar.Token(c), request.Address(c))
	if err != nil {
		return err
	}
	return request.Admit(c, a.Rate, by)
}
