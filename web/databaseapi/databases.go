package databaseapi

import (
	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/database"
	"github.com/cubbydb/cubby/internal/hosting/state"
	"github.com/cubbydb/cubby/web/reply"
	"github.com/cubbydb/cubby/web/request"
)

type databaseJSON struct {
	ID              id.ID        `json:"id"`
	Name            string       `json:"name"`
	Engine          engine.Kind  `json:"engine"`
	Bundled         bool         `json:"bundled"`
	DBName          string       `json:"dbName"`
	DBUser          string       `json:"dbUser"`
	Collation       *string      `json:"collation"`
	SizeBytes       int64        `json:"sizeBytes"`
	SizeRefreshedAt *instant     `json:"sizeRefreshedAt"`
	Status          state.Status `json:"status"`
	LoginLocked     bool         `json:"loginLocked"`
	ProjectID       id.ID        `json:"projectId"`
	Loading         bool         `json:"loading"`
	Missing         bool         `json:"missing"`
	WritesPaused    bool         `json:"writesPaused"`
	ServerDown      bool         `json:"serverDown"`
	LastBackupAt    *instant     `json:"lastBackupAt"`
	BackupError     *string      `json:"backupError"`
	ExpiresAt       *instant     `json:"expiresAt"`
	CreatedAt       instant      `json:"createdAt"`
}

func toDatabaseJSON(db database.Database) databaseJSON {
	return databaseJSON{
		ID:              db.ID,
		Name:            db.Name,
		Engine:          db.Engine,
		Bundled:         db.Bundled,
		DBName:          db.DBName,
		DBUser:          db.DBUser,
		Collation:       reply.OrNull(db.Collation),
		SizeBytes:       db.SizeBytes,
		SizeRefreshedAt: (*instant)(db.SizeRefreshedAt),
		Status:          db.Status,
		LoginLocked:     db.LoginLocked,
		ProjectID:       db.ProjectID,
		Loading:         db.Loading,
		Missing:         db.Missing,
		WritesPaused:    db.WritesPaused,
		ServerDown:      db.ServerDown,
		LastBackupAt:    (*instant)(db.LastBackupAt),
		BackupError:     reply.OrNull(db.BackupError),
		ExpiresAt:       (*instant)(db.ExpiresAt),
		CreatedAt:       instant(db.CreatedAt),
	}
}

type revealedJSON struct {
	databaseJSON
	Password         string `json:"password"`
	ConnectionString string `json:"connectionString"`
}

func toRevealedJSON(db database.Revealed) revealedJSON {
	return revealedJSON{
		databaseJSON:     toDatabaseJSON(db.Database),
		Password:         db.Login.Password,
		ConnectionString: db.Login.URL(),
	}
}

type databaseListJSON struct {
	Databases []databaseJSON `json:"databases"`
}

func (a api) listDatabases(c *fiber.Ctx) error {
	databases, err := a.Databases.List(c.UserContext(), request.Caller(c))
	if err != nil {
		return err
	}
	return answer(c, fiber.StatusOK, databaseListJSON{Databases: reply.Each(databases, toDatabaseJSON)})
}

type createDatabaseBody struct {
	Name       string `json:"name"`
	Engine     string `json:"engine"`
	Collation  string `json:"collation"`
	ProjectID  id.ID  `json:"projectId"`
	TTLSeconds *int64 `json:"ttlSeconds"`
	CloneOf    id.ID  `json:"cloneOf"`
	FromBackup id.ID  `json:"fromBackup"`
}

type createdJSON struct {
	revealedJSON
	OperationID id.ID `json:"operationId,omitzero"`
}

func (a api) createDatabase(c *fiber.Ctx) error {
	body, err := request.JSON[createDatabaseBody](c)
	if err != nil {
		return err
	}
	created, err := a.Databases.Create(c.UserContext(), request.Caller(c), database.Request{
		Name:           body.Name,
		Engine:         body.Engine,
		Collation:      body.Collation,
		ProjectID:      body.ProjectID,
		TTLSeconds:     body.TTLSeconds,
		Origin:         database.Origin{CloneOf: body.CloneOf, FromBackup: body.FromBackup},
		IdempotencyKey: request.IdempotencyKey(c),
	})
	if err != nil {
		return err
	}
	return answer(c, fiber.StatusCreated, createdJSON{
		revealedJSON: toRevealedJSON(created.Revealed),
		OperationID:  created.OperationID,
	})
}

func (a api) revealDatabase(c *fiber.Ctx) error {
	db, err := a.Databases.Reveal(c.UserContext(), request.Caller(c), request.ID(c))
	if err != nil {
		return err
	}
	return answer(c, fiber.StatusOK, toRevealedJSON(db))
}

func (a api) rotateDatabase(c *fiber.Ctx) error {
	query := request.NewQuery(c)
	rotate := a.Databases.Rotate
	if query.Bool("force") {
		rotate = a.Databases.RotateEvenIfMissing
	}
	if query.Err != nil {
		return query.Err
	}
	db, err := rotate(c.UserContext(), request.Caller(c), request.ID(c))
	if err != nil {
		return err
	}
	return answer(c, fiber.StatusOK, toRevealedJSON(db))
}

func (a api) startEmpty(c *fiber.Ctx) error {
	db, err := a.Databases.StartEmpty(c.UserContext(), request.Caller(c), request.ID(c))
	if err != nil {
		return err
	}
	return answer(c, fiber.StatusOK, toDatabaseJSON(db))
}

func (a api) deleteDatabase(c *fiber.Ctx) error {
	query := request.NewQuery(c)
	erase := query.Bool("erase")
	if query.Err != nil {
		return query.Err
	}
	databaseID := request.ID(c)
	if err := a.Databases.Delete(c.UserContext(), request.Caller(c), databaseID, erase); err != nil {
		return err
	}
	return answer(c, fiber.StatusOK, removedJSON{ID: databaseID})
}
