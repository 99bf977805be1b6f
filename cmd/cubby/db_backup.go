package main

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"strings"
	"text/tabwriter"

	"github.com/dustin/go-humanize"

	"github.com/cubbydb/cubby/internal/apiclient"
)

const backupTimeLayout = "2006-01-02 15:04:05 UTC"

type dbBackup struct {
	named
	Output string `env:"-" short:"o" placeholder:"FILE" help:"Also download the backup, which is gzipped, to this file."`
}

func (c dbBackup) Run(ctx context.Context, parent *dbCommands) error {
	if c.Output != "" {
		if err := apiclient.CheckDestination(c.Output); err != nil {
			return err
		}
	}
	w := newWaiter(parent.client())
	databaseID, err := w.starting.FindID(ctx, c.Name)
	if err != nil {
		return err
	}
	started, err := w.starting.StartBackup(ctx, databaseID)
	if err != nil {
		return err
	}
	if _, err := w.await(ctx, "backup", started.OperationID); err != nil {
		return err
	}
	if err := c.download(ctx, w, started.BackupID); err != nil {
		return fmt.Errorf("the backup %s is verified, but was not downloaded: %w", started.BackupID, err)
	}
	if parent.JSON {
		return printBackup(ctx, w.following, databaseID, started.BackupID)
	}
	_, err = fmt.Println(started.BackupID)
	return err
}

func (c dbBackup) download(ctx context.Context, w *waiter, backupID string) error {
	if c.Output == "" {
		return nil
	}
	defer w.clear()
	return w.following.Download(ctx, backupID, c.Output, func(bytes int64) { w.progress("Downloading", bytes) })
}

func printBackup(ctx context.Context, client apiclient.Client, databaseID, backupID string) error {
	backups, err := client.Backups(ctx, databaseID)
	if err != nil {
		return fmt.Errorf("the backup %s is verified, but cannot be shown: %w", backupID, err)
	}
	for _, b := range backups {
		if b.ID == backupID {
			return json.NewEncoder(os.Stdout).Encode(b)
		}
	}
	return fmt.Errorf("the backup %s was made, but has been deleted since", backupID)
}

type dbBackups struct{ named }

func (c dbBackups) Run(ctx context.Context, parent *dbCommands) error {
	databaseID, err := parent.client().FindID(ctx, c.Name)
	if err != nil {
		return err
	}
	backups, err := parent.client().Backups(ctx, databaseID)
	if err != nil {
		return err
	}
	if parent.JSON {
		return json.NewEncoder(os.Stdout).Encode(backups)
	}
	table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "ID\tMADE\tKIND\tSTATUS\tSIZE\tNOTES")
	for _, b := range backups {
		status := b.Status
		if b.VerifiedAt != nil {
			status = "verified"
		}
		made := b.CreatedAt.Format(backupTimeLayout)
		size := humanize.IBytes(uint64(b.SizeBytes))
		remarks := strings.TrimSpace(b.Error + " " + strings.Join(b.Notes, " "))
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%s\t%s\n", b.ID, made, b.Kind, status, size, printable(remarks))
	}
	return table.Flush()
}
