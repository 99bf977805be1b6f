// Package trial proves a server, by taking two throwaway tenants through their whole life on it.
// What a server says of its own settings can mislead; what a tenant can do there cannot.
package trial

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/engine"
)

const (
	// stepsTimeout is for all the steps but the last. With dropTimeout it stays within a proxy's usual minute.
	stepsTimeout = 35 * time.Second
	dropTimeout  = 15 * time.Second
	// slugStart has letters that no account's slug can have.
	slugStart = "trial"
)

// Trial is for one server. Only one may run there at a time, since each uses the same names.
type Trial struct {
	Kind   engine.Kind
	Server engine.Engine
	// Installation is part of the tenants' names, which shows that what an interrupted trial left is Cubby's to drop.
	Installation id.ID
	// OnIsolation, if set, is given the steps so far, as soon as they have told all that they can of isolation.
	OnIsolation func(Report)
}

// IsTenant reports whether a database, a user or a guest belongs to an installation's trials.
func IsTenant(installation id.ID, name string) bool {
	database, _, ours := engine.ParseName(name)
	return ours && strings.Contains(database, "_"+slugOf(installation)+"_")
}

func slugOf(installation id.ID) string {
	text := strings.ToLower(installation.String())
	return slugStart + text[len(text)-(engine.SlugLength-len(slugStart)):]
}

func (t Trial) tenant(n int) engine.Tenant {
	database, user := t.Kind.Names(slugOf(t.Installation), n)
	return engine.Tenant{Database: database, User: user, Password: secret.Token(), Mode: engine.Writable}
}

// Run takes every step, and drops the tenants whatever happens, even if ctx has ended.
func (t Trial) Run(ctx context.Context) Report {
	r := &run{kind: t.Kind, server: t.Server, first: t.tenant(1), second: t.tenant(2)}
	steps, cancel := context.WithTimeout(ctx, stepsTimeout)
	defer cancel()

	ready := r.take(steps, true, Create, r.create)
	ready = r.take(steps, ready, Write, r.write)
	r.take(steps, ready, Isolation, r.reachEachOther)
	if ready {
		r.take(steps, true, Login, r.enterWithoutLogin)
	} else {
		r.lookForBreach(steps, Login, r.enterWithoutLogin)
	}
	if t.OnIsolation != nil {
		t.OnIsolation(r.report)
	}

	// On a server that lets everyone in, the other steps would only fail for that same reason.
	_, breached := r.report.Breach()
	ready = ready && !breached
	r.take(steps, ready, NoGrowth, r.stopGrowth)
	r.take(steps, ready, Lock, r.lock)
	r.take(steps, ready, Rotate, r.rotate)
	r.take(steps, ready, Size, r.measure)
	r.take(steps, ready, Backup, r.backUpAndRestore)
	r.take(context.WithoutCancel(ctx), true, Drop, t.CleanUp)
	return r.report
}

// CleanUp drops the tenants, those of an interrupted trial too, and sees that they have gone.
func (t Trial) CleanUp(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, dropTimeout)
	defer cancel()
	return errors.Join(drop(ctx, t.Server, t.tenant(1)), drop(ctx, t.Server, t.tenant(2)))
}

func drop(ctx context.Context, server engine.Engine, tenant engine.Tenant) error {
	if err := server.Drop(ctx, tenant); err != nil {
		return err
	}
	stays, err := server.Taken(ctx, tenant)
	if stays {
		return fmt.Errorf("%s or its user is still there", tenant.Database)
	}
	return err
}

// run is a trial that is under way. Most steps work on the first tenant.
type run struct {
	kind          engine.Kind
	server        engine.Engine
	first, second engine.Tenant
	report        Report
}

// take records how a step goes, and reports whether it passed.
func (r *run) take(ctx context.Context, ready bool, name StepName, do func(context.Context) error) bool {
	// Time that has run out is the failure of the step that used it up.
	if !ready || ctx.Err() != nil && len(r.report.Failures()) > 0 {
		r.report = append(r.report, Step{Name: name, Outcome: Skipped})
		return false
	}
	err := do(ctx)
	if err == nil {
		r.report = append(r.report, Step{Name: name, Outcome: Passed})
		return true
	}
	step := Step{Name: name, Outcome: Failed, Problem: r.describe(err), Fix: fixFor(r.kind, name, err)}
	if isBreach(err) {
		step.Outcome = Breached
	}
	r.report = append(r.report, step)
	return false
}

// lookForBreach is for a step that cannot pass, for want of tenants that work. An open server may still give itself away.
func (r *run) lookForBreach(ctx context.Context, name StepName, do func(context.Context) error) {
	err := do(ctx)
	r.take(ctx, isBreach(err), name, func(context.Context) error { return err })
}

// describe gives one line of bounded length.
func (r *run) describe(err error) string {
	// A fault's own message is for tenants.
	if explained, ok := errors.AsType[*fault.Error](err); ok && explained.Cause != nil {
		err = explained.Cause
	}
	text := secret.Redact(err, r.first.Password, r.second.Password).Error()
	text = strings.Join(strings.Fields(strings.ReplaceAll(text, "\x00", "")), " ")
	return strings.TrimSuffix(fmt.Sprintf("%.600s", strings.ToValidUTF8(text, "?")), ".")
}
