package databaseapi

import (
	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/database"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/id"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/web/request"
)

type databaseJSON struct {
	ID              id.ID           `json:"id"`
	Name            string          `json:"name"`
	Engine          engine.Kind     `json:"engine"`
	Bundled         bool            `json:"bundled"`
	DBName          string          `json:"dbName"`
	DBUser          string          `json:"dbUser"`
	SizeBytes       int64           `json:"sizeBytes"`
	SizeRefreshedAt *instant        `json:"sizeRefreshedAt"`
	Status          database.Status `json:"status"`
	LoginLocked     bool            `json:"loginLocked"`
	ProjectID       id.ID           `json:"projectId"`
	CreatedAt       instant         `json:"createdAt"`
}

func toDatabaseJSON(db database.Database) databaseJSON {
	return databaseJSON{
		ID: db.ID, Name: db.Name, Engine: db.Engine, Bundled: db.Bundled, DBName: db.DBName, DBUser: db.DBUser,
		SizeBytes: db.SizeBytes, SizeRefreshedAt: (*instant)(db.SizeRefreshedAt),
		Status: db.Status, LoginLocked: db.GrowthLocked() || db.OwnerSuspended, ProjectID: db.ProjectID, CreatedAt: instant(db.CreatedAt),
	}
}

type revealedJSON struct {
	databaseJSON
	Password         string `json:"password"`
	ConnectionString string `json:"connectionString"`
}

func answerRevealed(c *fiber.Ctx, status int, db database.Revealed, err error) error {
	if err != nil {
		return err
	}
	return answer(c, status, revealedJSON{toDatabaseJSON(db.Database), db.Login.Password, db.Login.URL()})
}

func (a api) listDatabases(c *fiber.Ctx) error {
	databases, err := a.Databases.ListFrom(request.Caller(c), c.Locals(rowsKey{}).([]store.Database))
	if err != nil {
		return err
	}
	return answer(c, fiber.StatusOK, struct {
		Databases []databaseJSON `json:"databases"`
	}{each(databases, toDatabaseJSON)})
}

func (a api) createDatabase(c *fiber.Ctx) error {
	body, err := request.JSON[struct {
		Name      string `json:"name"`
		Engine    string `json:"engine"`
		ProjectID id.ID  `json:"projectId"`
	}](c)
	if err != nil {
		return err
	}
	db, err := a.Databases.Create(c.UserContext(), request.Caller(c),
		database.Request{Name: body.Name, Engine: body.Engine, ProjectID: body.ProjectID, IdempotencyKey: request.IdempotencyKey(c)})
	return answerRevealed(c, fiber.StatusCreated, db, err)
}

func (a api) revealDatabase(c *fiber.Ctx) error {
	db, err := a.Databases.Reveal(c.UserContext(), request.Caller(c), request.ID(c))
	return answerRevealed(c, fiber.StatusOK, db, err)
}

func (a api) rotateDatabase(c *fiber.Ctx) error {
	db, err := a.Databases.Rotate(c.UserContext(), request.Caller(c), request.ID(c))
	return answerRevealed(c, fiber.StatusOK, db, err)
}

func (a api) deleteDatabase(c *fiber.Ctx) error {
	return deleted(c, request.ID(c), a.Databases.Delete(c.UserContext(), request.Caller(c), request.ID(c)))
}
