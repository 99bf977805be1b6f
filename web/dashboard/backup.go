package dashboard

import (
	"cmp"

	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/hosting/database"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/views/databaseview"
	"github.com/cubbydb/cubby/views/ui"
	"github.com/cubbydb/cubby/web/request"
)

const recentOperations = 3

func (h *handlers) mountBackups(databases fiber.Router) {
	member := h.requireLogin
	databases.Get("/operations/:id", member, h.showFill)
	databases.Get("/backups/:id/download", member, h.downloadBackup)
	databases.Get("/backups/:id/restore", member, h.withBackup(restoreForm))
	databases.Post("/backups/:id/restore", member, h.withBackup(h.restore))
	databases.Post("/backups/:id/retry", member, h.retryBackup)
	databases.Get("/backups/:id/delete", member, h.withBackup(deleteBackupForm))
	databases.Post("/backups/:id/delete", member, h.withBackup(h.deleteBackup))

	databases.Get("/:id/backups", member, h.withDatabase(h.showBackups))
	databases.Post("/:id/backups", member, h.startBackup)
	databases.Get("/:id/clone", member, h.withDatabase(cloneForm))
	databases.Post("/:id/clone", member, h.withDatabase(h.clone))
	databases.Get("/:id/imports", member, h.withDatabase(importForm))
	databases.Post("/:id/imports", member, h.withDatabase(h.startImport))
}

// withBackup gives a handler the caller's backup that the route's :id names, and the page that lists it.
func (h *handlers) withBackup(handle func(c *fiber.Ctx, b store.Backup, page string) error) fiber.Handler {
	return func(c *fiber.Ctx) error {
		b, err := h.Backups.Get(c.UserContext(), request.Caller(c), request.ID(c))
		if err != nil {
			return err
		}
		if b.Kind == store.BackupLast {
			return handle(c, b, ui.DatabasesURL)
		}
		return handle(c, b, databaseview.URL(b.DatabaseID.String())+"/backups")
	}
}

func (h *handlers) showBackups(c *fiber.Ctx, d databaseview.Database) error {
	backups, backupsErr := h.Backups.List(c.UserContext(), request.Caller(c), request.ID(c))
	recent, recentErr := h.Backups.Recent(c.UserContext(), request.Caller(c), request.ID(c), recentOperations)
	if err := cmp.Or(backupsErr, recentErr); err != nil {
		return err
	}
	return render(c, databaseview.Backups(d, h.Backups.Policy(), backups, recent))
}

func (h *handlers) startBackup(c *fiber.Ctx) error {
	if _, err := h.Backups.Start(c.UserContext(), request.Caller(c), request.ID(c)); err != nil {
		return err
	}
	return done(c, tabURL(c, "backups"), "Backing up.")
}

func (h *handlers) downloadBackup(c *fiber.Ctx) error {
	b, file, err := h.Backups.Download(c.UserContext(), request.Caller(c), request.ID(c))
	if err != nil {
		return err
	}
	return request.SendBackup(c, b, file)
}

func (h *handlers) retryBackup(c *fiber.Ctx) error {
	if err := h.Backups.Retry(c.UserContext(), request.Caller(c), request.ID(c)); err != nil {
		return err
	}
	return done(c, ui.DatabasesURL, "Trying the backup again.")
}

func deleteBackupForm(c *fiber.Ctx, b store.Backup, page string) error {
	return render(c, databaseview.DeleteBackup(b, page))
}

func (h *handlers) deleteBackup(c *fiber.Ctx, b store.Backup, page string) error {
	if err := h.Backups.Delete(c.UserContext(), request.Caller(c), b.ID); err != nil {
		return err
	}
	return done(c, page, "Erased the backup.")
}

func copyDialog(c *fiber.Ctx, verb, of, back string) func(ui.FormState) ui.View {
	return func(form ui.FormState) ui.View { return databaseview.Copy(verb, of, c.Path(), back, form) }
}

func suggestName(name string) ui.FormState {
	form := onceOnly()
	form.Values.Set("name", name)
	return form
}

func restoreForm(c *fiber.Ctx, b store.Backup, page string) error {
	name := b.DatabaseName
	if b.Kind != store.BackupLast {
		name += "-restored"
	}
	return render(c, copyDialog(c, "Restore", b.DatabaseName, page)(suggestName(name)))
}

func (h *handlers) restore(c *fiber.Ctx, b store.Backup, page string) error {
	return h.create(c, database.Origin{FromBackup: b.ID}, copyDialog(c, "Restore", b.DatabaseName, page))
}

func cloneForm(c *fiber.Ctx, d databaseview.Database) error {
	return render(c, copyDialog(c, "Clone", d.Name, tabURL(c, "backups"))(suggestName(d.Name+"-copy")))
}

func (h *handlers) clone(c *fiber.Ctx, d databaseview.Database) error {
	return h.create(c, database.Origin{CloneOf: request.ID(c)}, copyDialog(c, "Clone", d.Name, tabURL(c, "backups")))
}

func importForm(c *fiber.Ctx, d databaseview.Database) error {
	return render(c, databaseview.Import(d, ui.FormState{}))
}

func (h *handlers) startImport(c *fiber.Ctx, d databaseview.Database) error {
	upload, err := request.Upload(c)
	if err == nil {
		_, err = h.Backups.StartImport(c.UserContext(), request.Caller(c), request.ID(c), upload)
	}
	if err != nil {
		return refuseUnread(c, err, func(form ui.FormState) ui.View { return databaseview.Import(d, form) })
	}
	return done(c, tabURL(c, "backups"), "Uploaded. The import has begun.")
}

// showFill follows a clone or a restore. It is a page of its own, since a failure takes the database with it.
func (h *handlers) showFill(c *fiber.Ctx) error {
	op, err := h.Operations.Get(c.UserContext(), request.Caller(c), request.ID(c))
	if err != nil {
		return err
	}
	if op.Status == store.OperationDone {
		return done(c, databaseview.URL(op.DatabaseID.String()), "The copy is ready.")
	}
	return render(c, databaseview.Filling(op, c.Path()))
}
