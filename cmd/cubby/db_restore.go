package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

	"golang.org/x/term"

	"github.com/cubbydb/cubby/internal/apiclient"
	"github.com/cubbydb/cubby/internal/base/id"
)

type dbRestore struct {
	named
	// Backup is a pointer, so that an unset variable in a script does not choose the newest backup.
	Backup *string `arg:"" optional:"" help:"The backup's id. Without it, the newest verified backup that no restore made."`
	Yes    bool    `env:"-" short:"y" help:"Do not ask first. Without a terminal, it never does."`
}

// choice is a backup to restore, and the words that tell a person which it is.
type choice struct{ backupID, described string }

func (c dbRestore) Run(ctx context.Context, parent *dbCommands) error {
	w := newWaiter(parent.client())
	databaseID, err := w.starting.FindID(ctx, c.Name)
	if err != nil {
		return err
	}
	chosen, err := c.choose(ctx, w.starting, databaseID)
	if err != nil {
		return err
	}
	w.say(fmt.Sprintf("Restoring %s from %s.", c.Name, chosen.described))
	if !c.Yes && term.IsTerminal(int(os.Stdin.Fd())) {
		w.say("Its present contents are backed up, then replaced. It is locked meanwhile, and keeps its connection string.")
		if !confirm(ctx, "Go on?") {
			return errors.New("nothing was restored")
		}
	}
	started, err := w.starting.StartRestore(ctx, databaseID, chosen.backupID)
	if err != nil {
		return err
	}
	op, err := w.await(ctx, "restore", started.OperationID)
	if err != nil {
		return err
	}
	return parent.printEither(chosen.backupID, op)
}

func (c dbRestore) choose(ctx context.Context, client apiclient.Client, databaseID string) (choice, error) {
	if c.Backup != nil {
		backupID, valid := id.Parse(*c.Backup)
		if !valid {
			return choice{}, fmt.Errorf("%q is not a backup's id; see cubby db backups %s", *c.Backup, c.Name)
		}
		return choice{backupID: backupID.String(), described: "the backup " + backupID.String()}, nil
	}
	newestFirst, err := client.Backups(ctx, databaseID)
	if err != nil {
		return choice{}, err
	}
	for _, b := range newestFirst {
		// Otherwise the same command, run again, would bring back what it had just replaced.
		if b.VerifiedAt != nil && !b.BeforeRestore {
			described := fmt.Sprintf("its newest verified backup, %s (%s, %s)", b.ID, b.Kind, b.CreatedAt.Format(backupTimeLayout))
			return choice{backupID: b.ID, described: described}, nil
		}
	}
	return choice{}, fmt.Errorf("%s has no verified backup; see cubby db backups %[1]s", c.Name)
}

// confirm asks a question at the terminal. Anything but a yes is a no, and so is Ctrl-C.
func confirm(ctx context.Context, question string) bool {
	fmt.Fprint(os.Stderr, question, " [y/N] ")
	typed := make(chan string, 1)
	go func() {
		line, _ := bufio.NewReader(os.Stdin).ReadString('\n') // The end of the input is a no.
		typed <- strings.ToLower(strings.TrimSpace(line))
	}()
	select {
	case <-ctx.Done():
		fmt.Fprintln(os.Stderr)
		return false
	case answer := <-typed:
		return answer == "y" || answer == "yes"
	}
}
