package databaseapi

import (
	"encoding/hex"

	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/web/reply"
	"github.com/cubbydb/cubby/web/request"
)

type backupJSON struct {
	ID         id.ID                 `json:"id"`
	Kind       store.BackupKind      `json:"kind"`
	Status     store.OperationStatus `json:"status"`
	SizeBytes  int64                 `json:"sizeBytes"`
	SHA256     string                `json:"sha256"`
	Error      *string               `json:"error"`
	VerifiedAt *instant              `json:"verifiedAt"`
	CreatedAt  instant               `json:"createdAt"`
}

func toBackupJSON(b store.Backup) backupJSON {
	return backupJSON{b.ID, b.Kind, b.Status, b.SizeBytes, hex.EncodeToString(b.SHA256), reply.OrNull(b.Error), (*instant)(b.VerifiedAt), instant(b.CreatedAt)}
}

type deletedJSON struct {
	ID        id.ID                 `json:"id"`
	Name      string                `json:"name"`
	Engine    engine.Kind           `json:"engine"`
	BackupID  id.ID                 `json:"backupId"`
	Status    store.OperationStatus `json:"status"`
	Error     *string               `json:"error"`
	ExpiresAt *instant              `json:"expiresAt"`
}

func toDeletedJSON(b store.Backup) deletedJSON {
	return deletedJSON{b.DatabaseID, b.DatabaseName, b.Engine, b.ID, b.Status, reply.OrNull(b.Error), (*instant)(b.ExpiresAt)}
}

type startedJSON struct {
	OperationID id.ID `json:"operationId"`
	BackupID    id.ID `json:"backupId,omitzero"`
}

func (a api) startBackup(c *fiber.Ctx) error {
	started, err := a.Backups.Start(c.UserContext(), request.Caller(c), request.ID(c))
	return answer(c, fiber.StatusAccepted, startedJSON(started), err)
}

func (a api) listBackups(c *fiber.Ctx) error {
	backups, err := a.Backups.List(c.UserContext(), request.Caller(c), request.ID(c))
	return answer(c, fiber.StatusOK, struct {
		Backups []backupJSON `json:"backups"`
	}{reply.Each(backups, toBackupJSON)}, err)
}

func (a api) downloadBackup(c *fiber.Ctx) error {
	b, file, err := a.Backups.Download(c.UserContext(), request.Caller(c), request.ID(c))
	if err != nil {
		return err
	}
	return request.SendBackup(c, b, file)
}

func (a api) deleteBackup(c *fiber.Ctx) error {
	return deleted(c, request.ID(c), a.Backups.Delete(c.UserContext(), request.Caller(c), request.ID(c)))
}

func (a api) listDeleted(c *fiber.Ctx) error {
	backups, err := a.Backups.Deleted(c.UserContext(), request.Caller(c))
	return answer(c, fiber.StatusOK, struct {
		Databases []deletedJSON `json:"databases"`
	}{reply.Each(backups, toDeletedJSON)}, err)
}

func (a api) startImport(c *fiber.Ctx) error {
	upload, err := request.Upload(c)
	if err != nil {
		return err
	}
	operationID, err := a.Backups.StartImport(c.UserContext(), request.Caller(c), request.ID(c), upload)
	return answer(c, fiber.StatusAccepted, startedJSON{OperationID: operationID}, err)
}

func (a api) getOperation(c *fiber.Ctx) error {
	op, err := a.Operations.Get(c.UserContext(), request.Caller(c), request.ID(c))
	return answer(c, fiber.StatusOK, struct {
		ID        id.ID                 `json:"id"`
		Kind      string                `json:"kind"`
		Status    store.OperationStatus `json:"status"`
		BytesDone int64                 `json:"bytesDone"`
		Error     *string               `json:"error"`
	}{op.ID, op.Kind, op.Status, op.BytesDone, reply.OrNull(op.Error)}, err)
}
