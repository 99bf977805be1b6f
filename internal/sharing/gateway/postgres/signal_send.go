package postgres

import (
	"context"
	"strconv"

	"github.com/jackc/pgx/v5/pgtype"

	"github.com/cubbydb/cubby/internal/sharing/gateway"
)

// beginSignal is begin for a statement that stops a connection. parameters are its Bind's formats and values.
func (r *requests) beginSignal(p *pending, asked signal, parameters []byte, request gateway.Request) {
	pid, isPID := asked.target(parameters)
	if !isPID {
		p.refusal = r.session.Refuse(errSignalForm, request)
		return
	}
	sibling, found := r.session.Sibling(pid)
	if !found {
		p.refusal = r.session.Refuse(gateway.NoSibling(pid), request)
		return
	}
	r.begin(p, request)
	if p.refusal != nil {
		return
	}
	p.act = func() { asked.send(r.session.Context(), sibling) }
}

func (s signal) send(ctx context.Context, sibling gateway.Sibling) {
	if s.terminates {
		sibling.Kill()
		return
	}
	ctx, stop := context.WithTimeout(ctx, gateway.LoginTimeout)
	defer stop()
	_ = sibling.Cancel(ctx) // The server's own function does not say whether anything was stopped either.
}

// namesSignal reports whether one of the prepared statements is a signal. SQL's EXECUTE would run only its stand-in.
func (r *requests) namesSignal(names []string) bool {
	for _, name := range names {
		for d := r.statements.standing(name); d != nil; d = d.earlier.standing() {
			if d.statement != nil && d.statement.signal != nil {
				return true
			}
		}
	}
	return false
}

// target gives the pid that is meant.
func (s signal) target(parameters []byte) (uint64, bool) {
	if !s.isParameter {
		return s.pid, true
	}
	bound := fields{rest: parameters}
	formats := bound.formats()
	bound.count()
	value := bound.value()
	if bound.broken || len(value) == 0 {
		return 0, false
	}
	if formats.at(0) == pgtype.TextFormatCode {
		pid, err := strconv.ParseUint(string(value), 10, 32)
		return pid, err == nil
	}
	// An integer comes in as many bytes as its type has, the highest first.
	var pid uint64
	for _, b := range value {
		pid = pid<<8 | uint64(b)
	}
	return pid, true
}
