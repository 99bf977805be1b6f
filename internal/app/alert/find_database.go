package alert

import (
	"fmt"
	"strings"
	"time"

	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/store"
)

// leastSlack leaves time for the backup itself, where the interval is one of seconds.
const leastSlack = 10 * time.Second

// overdueAfter is how long a database may go without a verified backup.
func (f *Finder) overdueAfter() time.Duration {
	return f.settings.BackupInterval + max(f.settings.BackupInterval/2, leastSlack)
}

// A backup's error can quote rows, so an alert only says where to read it.
var failedBackups = topic{BackupFailed, func(what, _ string) (string, string) {
	return fmt.Sprintf("The latest backup failed for %s.", what),
		`Look for "an operation failed" in Cubby's log, or on the owner's Backups tab, and mend the cause. ` +
			"This ends once a backup is verified."
}}

func overdueBackups(limit time.Duration) topic {
	return topic{BackupOverdue, func(what, _ string) (string, string) {
		return fmt.Sprintf("No backup has been verified in the last %s for %s.", span(limit), what),
			"See on the Overview whether backups are failing, waiting or too slow for CUBBY_BACKUP_INTERVAL."
	}}
}

// span spells a duration as a setting would be, so 36h and not 36h0m0s.
func span(d time.Duration) string {
	text := d.Round(time.Second).String()
	if whole, cut := strings.CutSuffix(text, "h0m0s"); cut {
		return whole + "h"
	}
	return strings.Replace(text, "m0s", "m", 1)
}

// A finding's detail can quote a tenant too, so it stays on the Servers page.
var drift = topic{DriftFound, func(what, cause string) (string, string) {
	switch store.FindingKind(cause) {
	case store.FindingVanished:
		return fmt.Sprintf("Missing from the server: %s.", what),
			"Unless a tenant dropped it, check the server's files first. Then its owner can restore a backup, or start empty."
	case store.FindingBreach:
		return fmt.Sprintf("Tenants were not kept apart in %s. It takes no new databases, and those it has are exposed.", what),
			"The Servers page says how, and gives the fix. Mend it, then press Run trial there."
	case store.FindingTrial:
		return fmt.Sprintf("A step failed in %s.", what),
			"The Servers page says which, and gives the fix. Mend it, then press Run trial there."
	case store.FindingUnknown:
		return fmt.Sprintf("Named like Cubby's, but not in its records: %s.", what),
			"Cubby drops nothing that it does not know. Drop or rename it yourself, then press Sweep now on the Servers page."
	}
	return fmt.Sprintf("Something that Cubby could not mend is wrong with %s.", what),
		"The Servers page says what. Mend it, then press Sweep now there."
}}

// mergeOrphans counts an unknown database and its unknown logins as one trouble.
func mergeOrphans(troubles []store.Trouble) []store.Trouble {
	var merged []store.Trouble
	seen := map[string]bool{}
	for _, t := range troubles {
		if database, _, ours := engine.ParseName(t.Subject); ours && t.Cause == string(store.FindingUnknown) {
			t.Subject = database
		}
		if key := ownKey(DriftFound, t); !seen[key] {
			seen[key] = true
			merged = append(merged, t)
		}
	}
	return merged
}
