package dashboard

import (
	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/data/space"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/database"
	"github.com/cubbydb/cubby/internal/hosting/state"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/views/adminview"
	"github.com/cubbydb/cubby/views/databaseview"
	"github.com/cubbydb/cubby/views/ui"
)

func viewOfDatabase(d database.Database) databaseview.Database {
	return databaseview.Database{
		ID:           d.ID,
		Name:         d.Name,
		ProjectID:    d.ProjectID,
		CreatedAt:    d.CreatedAt,
		Status:       databaseStatus(d),
		OverQuota:    d.Status == state.StatusOverQuota,
		Overgrown:    d.GrewPastQuota,
		WritesPaused: d.WritesPaused,
		Runaway:      d.GrewWhilePaused,
		Missing:      d.Missing,
		Restoring:    d.Restoring,
		SizeBytes:    d.SizeBytes,
		MeasuredAt:   orNever(d.SizeRefreshedAt),
		Backups:      viewOfStanding(d),
		Scratch:      d.ExpiresAt != nil,
		ExpiresAt:    orNever(d.ExpiresAt),
		Bundled:      d.Bundled,
		EngineOff:    d.Host == "",
		Collation:    d.Collation,
		Login:        engine.Login{Kind: d.Engine, Host: d.Host, Port: d.Port, Route: d.Route, Database: d.DBName, User: d.DBUser},
	}
}

func viewOfStanding(d database.Database) databaseview.Standing {
	return databaseview.Standing{
		LastID:      d.LastBackupID,
		LastAt:      orNever(d.LastBackupAt),
		Failure:     d.BackupError,
		FailedAt:    orNever(d.BackupTriedAt),
		UnderWay:    d.BackupUnderWay,
		WaitingFor:  d.BackupWaitingFor,
		NextDailyAt: orNever(d.NextDailyAt),
	}
}

func databaseStatus(d database.Database) ui.Status {
	switch {
	case d.ServerDown:
		return ui.Status{Tone: ui.Failure, Label: "Server down"}
	case d.Loading:
		return ui.Status{Tone: ui.Neutral, Label: "Loading"}
	case d.Status == state.StatusDisabled:
		return ui.Status{Tone: ui.Failure, Label: "Disabled"}
	case d.Missing:
		return ui.Status{Tone: ui.Failure, Label: "Missing"}
	case d.WritesPaused:
		return ui.Status{Tone: ui.Warning, Label: "Paused"}
	case d.Status == state.StatusOverQuota:
		return ui.Status{Tone: ui.Warning, Label: "Over quota"}
	}
	return ui.Status{Tone: ui.Success, Label: "Active"}
}

// viewOfShareable is a database of either kind, with what the caller may do to it.
func viewOfShareable(d store.Shareable, by caller.Caller) adminview.Database {
	view := adminview.Database{
		ID:          d.ID,
		Name:        d.Name,
		Description: d.Description,
		Engine:      d.Engine,
		Registered:  d.IsRegistered(),
		CanEdit:     by.IsAdmin() && d.IsRegistered(),
		CanShare:    by.IsAdmin(),
	}
	if d.Host != "" {
		view.Address = hostPort(d.Host, d.Port) + "/" + d.DatabaseName
	}
	if by.IsAdmin() {
		view.OwnerID = d.OwnerID
	}
	return view
}

// viewOfSpace shows the report with one page of its tables.
func viewOfSpace(report space.Report, tables []engine.Table, pages ui.Pages) databaseview.Space {
	view := databaseview.Space{
		History:     viewsOf(report.History, viewOfSizePoint),
		Tables:      tables,
		Pages:       pages,
		Unreachable: report.Unreachable,
	}
	if report.Reclaim != nil {
		view.Reclaim = new(viewOfOperation(*report.Reclaim))
	}
	return view
}

func viewOfSizePoint(p store.SizePoint) databaseview.SizePoint {
	return databaseview.SizePoint{At: p.At, Bytes: p.Bytes}
}

func viewOfResult(result engine.Result) databaseview.Result {
	columns := viewsOf(result.Columns, func(column engine.Column) string { return column.Name })
	return databaseview.Result{
		Grid:    ui.Grid{Columns: columns, Rows: result.Rows},
		More:    result.More,
		Summary: result.Summary,
	}
}
