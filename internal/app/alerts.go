package app

import (
	"os"
	"path/filepath"
	"slices"

	"github.com/cubbydb/cubby/internal/app/alert"
	"github.com/cubbydb/cubby/internal/app/doctor"
)

// newWatchers makes the two parts that look for trouble, on one list of conditions.
func (a *App) newWatchers() (*alert.Monitor, doctor.Doctor) {
	finder := alert.NewFinder(a.store, a.Fleet, a.Disks, a.alertSettings())
	return alert.NewMonitor(finder, a.log), doctor.Doctor{
		Store: a.store, Fleet: a.Fleet, Disks: a.Disks, Inspector: a.Inspector, Finder: finder,
	}
}

func (a *App) alertSettings() alert.Settings {
	// Should either fail, replicas are merely harder to tell apart.
	host, _ := os.Hostname()
	data, _ := filepath.Abs(a.settings.Disk.Data)

	folders := append([]string{a.settings.Disk.Data, a.settings.Backups.Dir}, localFolders(a.Fleet)...)
	settings := alert.Settings{
		Host:         host,
		Data:         data,
		Folders:      slices.DeleteFunc(folders, func(folder string) bool { return folder == "" }),
		URL:          a.settings.AlertURL,
		Secret:       a.settings.AlertSecret,
		HeartbeatURL: a.settings.HeartbeatURL,
	}
	if a.makesDailyBackups() {
		settings.BackupInterval = a.settings.Backups.Interval
	}
	return settings
}
