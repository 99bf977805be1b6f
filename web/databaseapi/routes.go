// Package databaseapi serves the {ok, data} routes: one set of handlers, mounted for keys and
// for cookies.
package databaseapi

import (
	"strings"

	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/app"
	"github.com/cubbydb/cubby/web/cookie"
	"github.com/cubbydb/cubby/web/request"
)

const (
	keyPrefix    = "/api/v1/db"
	cookiePrefix = "/api/v1/database"
)

type api struct {
	*app.Services
	jar       *cookie.Jar
	publicURL string
}

// Mount adds the routes. Authentication sits on each route, because Fiber's groups match raw
// prefixes and /api/v1/database would also cover /api/v1/databases.
func Mount(router *fiber.App, services *app.Services, jar *cookie.Jar, publicURL string) {
	a := api{Services: services, jar: jar, publicURL: publicURL}

	router.Get(keyPrefix+"/databases", a.byKey, a.listDatabases)
	a.mountData(router, keyPrefix, a.byKey)
	a.mountData(router, cookiePrefix, a.byCookie)

	router.Get(cookiePrefix+"/usage", a.byCookie, a.usage)
	router.Delete(cookiePrefix+"/databases/:id", a.byCookie, a.deleteDatabase)
	router.Post(cookiePrefix+"/databases/:id/start-empty", a.byCookie, a.startEmpty)
	router.Get(cookiePrefix+"/deleted", a.byCookie, a.listDeleted)
	router.Delete(cookiePrefix+"/backups/:id", a.byCookie, a.deleteBackup)

	router.Get(cookiePrefix+"/keys", a.byCookie, a.listKeys)
	router.Post(cookiePrefix+"/keys", a.byCookie, a.createKey)
	router.Patch(cookiePrefix+"/keys/:id", a.byCookie, a.updateKey)
	router.Post(cookiePrefix+"/keys/:id/rotate", a.byCookie, a.rotateKey)
	router.Delete(cookiePrefix+"/keys/:id", a.byCookie, a.deleteKey)

	router.Get(cookiePrefix+"/packs", a.byCookie, a.listPacks)
	router.Post(cookiePrefix+"/purchases/trade", a.byCookie, a.trade)

	router.Get(cookiePrefix+"/projects", a.byCookie, a.listProjects)
	router.Post(cookiePrefix+"/projects", a.byCookie, a.createProject)
	router.Patch(cookiePrefix+"/projects/:id", a.byCookie, a.renameProject)
	router.Delete(cookiePrefix+"/projects/:id", a.byCookie, a.deleteProject)
}

// mountData adds the routes that keys and cookies share.
func (a api) mountData(router *fiber.App, prefix string, auth fiber.Handler) {
	router.Post(prefix+"/databases", auth, a.createDatabase)
	router.Get(prefix+"/databases/:id", auth, a.revealDatabase)
	router.Post(prefix+"/databases/:id/rotate", auth, a.rotateDatabase)

	router.Get(prefix+"/databases/:id/backups", auth, a.listBackups)
	router.Post(prefix+"/databases/:id/backups", auth, a.startBackup)
	router.Get(prefix+"/backups/:id/download", auth, a.downloadBackup)
	router.Post(prefix+"/databases/:id/restore", auth, a.startRestore)
	router.Post(prefix+"/databases/:id/imports", auth, a.startImport).Name(request.TakesUpload)
	router.Get(prefix+"/operations/:id", auth, a.getOperation)
	router.Post(prefix+"/operations/:id/cancel", auth, a.cancelOperation)

	router.Get(prefix+"/databases/:id/extensions", auth, a.listExtensions)
	router.Post(prefix+"/databases/:id/extensions", auth, a.addExtension)

	documents := prefix + "/databases/:id/collections/:name/documents"
	router.Get(prefix+"/databases/:id/collections", auth, a.listCollections)
	router.Get(documents, auth, a.listDocuments)
	router.Post(documents, auth, a.insertDocument).Name(request.TakesDocument)
	router.Get(documents+"/:docId", auth, a.findDocument)
	router.Patch(documents+"/:docId", auth, a.updateDocument).Name(request.TakesDocument)
	router.Delete(documents+"/:docId", auth, a.deleteDocument)
}

// Serves reports whether a path belongs to this API, whether or not there is a route for it.
func Serves(path string) bool {
	return strings.HasPrefix(path+"/", keyPrefix+"/") || strings.HasPrefix(path+"/", cookiePrefix+"/")
}
