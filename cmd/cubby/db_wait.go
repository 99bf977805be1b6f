package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"time"
	"unicode"

	"github.com/dustin/go-humanize"
	"golang.org/x/term"

	"github.com/cubbydb/cubby/internal/apiclient"
)

const (
	// outageLimit is how long Cubby may be unavailable before a command stops waiting for its work.
	outageLimit    = 5 * time.Minute
	redrawInterval = 100 * time.Millisecond
	eraseLine      = "\r\x1b[K"
)

// waiter starts long work and follows it. All that it says goes to stderr, so stdout holds only the result.
type waiter struct {
	// starting waits out the rate limit. following also waits out a restart, and so may send a request twice.
	starting, following apiclient.Client

	atTerminal bool
	// drawnAt is when the line of progress was drawn, or zero while there is none.
	drawnAt  time.Time
	lastSaid string
}

func newWaiter(client apiclient.Client) *waiter {
	w := &waiter{atTerminal: term.IsTerminal(int(os.Stderr.Fd()))}
	client.Paused = w.say
	w.starting = client
	client.OutageLimit = outageLimit
	w.following = client
	return w
}

// say writes a line that stays, unless it would repeat the one before.
func (w *waiter) say(line string) {
	if line == w.lastSaid {
		return
	}
	w.lastSaid = line
	w.clear()
	fmt.Fprintln(os.Stderr, printable(line))
}

// progress redraws the line of progress, which only a terminal has.
func (w *waiter) progress(doing string, bytes int64) {
	if !w.atTerminal || time.Since(w.drawnAt) < redrawInterval {
		return
	}
	w.drawnAt = time.Now()
	fmt.Fprintf(os.Stderr, "%s%s: %s so far", eraseLine, doing, humanize.IBytes(uint64(bytes)))
}

func (w *waiter) clear() {
	if !w.drawnAt.IsZero() {
		fmt.Fprint(os.Stderr, eraseLine)
	}
	w.drawnAt = time.Time{}
}

// awaitEnd follows an operation until it has ended. Ctrl-C ends only the waiting. noun is as in "the backup".
func (w *waiter) awaitEnd(ctx context.Context, noun, operationID string) (apiclient.Operation, error) {
	defer w.clear()
	var before apiclient.Operation
	op, err := w.following.Await(ctx, operationID, func(now apiclient.Operation) {
		w.sayWhatIsNew(before, now)
		before = now
		if !now.Ended() {
			w.progress("The "+noun+" is "+now.Status, now.BytesDone)
		}
	})
	if errors.Is(err, apiclient.ErrInterrupted) && op.Error != "" {
		return op, fmt.Errorf("interrupted. The %s has failed, and Cubby goes on undoing it", noun)
	}
	if errors.Is(err, apiclient.ErrInterrupted) {
		return op, fmt.Errorf("interrupted. The %s is %s, and goes on in Cubby. To stop it: cubby db cancel %s", noun, op.Status, op.ID)
	}
	if err != nil {
		return op, fmt.Errorf("the %s may still be going on, as operation %s: %w", noun, op.ID, err)
	}
	return op, nil
}

// await is awaitEnd for work that should succeed.
func (w *waiter) await(ctx context.Context, noun, operationID string) (apiclient.Operation, error) {
	op, err := w.awaitEnd(ctx, noun, operationID)
	if err != nil {
		return op, err
	}
	if !op.Succeeded() {
		return op, fmt.Errorf("the %s failed: %s", noun, printable(op.Error))
	}
	return op, nil
}

func (w *waiter) sayWhatIsNew(before, now apiclient.Operation) {
	// Notes are only ever added.
	for _, note := range now.Notes[min(len(before.Notes), len(now.Notes)):] {
		w.say("Note: " + note)
	}
	if now.Error != before.Error && now.Error != "" && !now.Ended() {
		w.say("Undoing: " + now.Error)
	}
	if now.WaitingFor != "" {
		w.say("Waiting: " + now.WaitingFor)
	}
}

// printable keeps text that quotes a database's own names on one line, and from steering the terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}
