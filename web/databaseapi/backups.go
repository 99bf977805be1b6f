package databaseapi

import (
	"encoding/hex"

	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/data/backup"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/web/reply"
	"github.com/cubbydb/cubby/web/request"
)

type backupJSON struct {
	ID            id.ID                 `json:"id"`
	Kind          store.BackupKind      `json:"kind"`
	Status        store.OperationStatus `json:"status"`
	SizeBytes     int64                 `json:"sizeBytes"`
	SHA256        string                `json:"sha256"`
	Error         *string               `json:"error"`
	Notes         []string              `json:"notes"`
	Downloadable  bool                  `json:"downloadable"`
	BeforeRestore bool                  `json:"beforeRestore"`
	VerifiedAt    *instant              `json:"verifiedAt"`
	CreatedAt     instant               `json:"createdAt"`
}

func toBackupJSON(b store.Backup) backupJSON {
	return backupJSON{
		ID:            b.ID,
		Kind:          b.Kind,
		Status:        b.Status,
		SizeBytes:     b.SizeBytes,
		SHA256:        hex.EncodeToString(b.SHA256),
		Error:         reply.OrNull(b.Error),
		Notes:         b.Notes,
		Downloadable:  b.HasFile(),
		BeforeRestore: b.BeforeRestore,
		VerifiedAt:    (*instant)(b.VerifiedAt),
		CreatedAt:     instant(b.CreatedAt),
	}
}

func (a api) startBackup(c *fiber.Ctx) error {
	started, err := a.Backups.Start(c.UserContext(), request.Caller(c), request.ID(c))
	if err != nil {
		return err
	}
	return answer(c, fiber.StatusAccepted, startedJSON{OperationID: started.OperationID, BackupID: started.BackupID})
}

type restoreBody struct {
	BackupID       id.ID `json:"backupId"`
	DiscardCurrent bool  `json:"discardCurrent"`
}

func (a api) startRestore(c *fiber.Ctx) error {
	body, err := request.JSON[restoreBody](c)
	if err != nil {
		return err
	}
	restore := backup.Restore{BackupID: body.BackupID, DiscardCurrent: body.DiscardCurrent}
	operationID, err := a.Backups.StartRestore(c.UserContext(), request.Caller(c), request.ID(c), restore)
	if err != nil {
		return err
	}
	return answer(c, fiber.StatusAccepted, startedJSON{OperationID: operationID})
}

type backupListJSON struct {
	Backups []backupJSON `json:"backups"`
}

func (a api) listBackups(c *fiber.Ctx) error {
	backups, err := a.Backups.List(c.UserContext(), request.Caller(c), request.ID(c))
	if err != nil {
		return err
	}
	return answer(c, fiber.StatusOK, backupListJSON{Backups: reply.Each(backups, toBackupJSON)})
}

func (a api) downloadBackup(c *fiber.Ctx) error {
	b, file, err := a.Backups.Download(c.UserContext(), request.Caller(c), request.ID(c))
	if err != nil {
		return err
	}
	return request.SendBackup(c, b, file)
}

func (a api) deleteBackup(c *fiber.Ctx) error {
	backupID := request.ID(c)
	if err := a.Backups.Delete(c.UserContext(), request.Caller(c), backupID); err != nil {
		return err
	}
	return answer(c, fiber.StatusOK, removedJSON{ID: backupID})
}
