package postgres

import (
	"sync"

	"github.com/cubbydb/cubby/internal/sharing/gateway"
)

// maxUnanswered bounds a pipeline that the server is not answering.
const maxUnanswered = 200_000

// pending is a client's message that awaits its answer.
type pending struct {
	// kind is the message's type.
	kind byte
	// defines is what a Parse, a Bind or a Close makes of a name.
	defines *definition
	// about is the statement or the portal that a Describe or an Execute names, if the gateway knows it.
	about *definition
	// statements are those of a Query or an Execute that have not finished.
	statements []*gateway.Statement
	// refusal is why the message was refused. It replaces the error that the server gives for the stand-in.
	refusal error
	// rewritten, if set, is the body that the server gets in place of the client's.
	rewritten []byte
	// act, if set, is called when the server sends the stand-in's row. By then all that came before
	// has run, and the server has not rejected or skipped the statement.
	act func()
}

// prepares reports whether the message readies a statement without running it.
func (p *pending) prepares() bool {
	return p.kind == parse || p.kind == bind || p.kind == describe
}

// endsCopy reports whether the message ends a COPY's data. It gets no answer of its own, and is
// queued only to mark which Syncs came before it.
func (p *pending) endsCopy() bool {
	return p.kind == copyDone || p.kind == copyFail
}

func (p *pending) abandon() {
	for _, statement := range p.statements {
		statement.Abandon()
	}
}

// queue carries the pending messages from the requests to the replies. The server answers in order.
type queue struct {
	mu      sync.Mutex
	waiting []*pending
}

// push keeps p even when it fails, so that abandon finds its statements.
func (q *queue) push(p *pending) error {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.waiting = append(q.waiting, p)
	if len(q.waiting) > maxUnanswered {
		return gateway.Refusef("A pipeline holds at most %d messages.", maxUnanswered)
	}
	return nil
}

// pop gives the oldest message that expects an answer, or nil if there is none.
func (q *queue) pop() *pending {
	q.mu.Lock()
	defer q.mu.Unlock()
	for len(q.waiting) > 0 {
		p := q.waiting[0]
		q.waiting[0] = nil // The array outlives the message, and must not keep it in memory.
		q.waiting = q.waiting[1:]
		if !p.endsCopy() {
			return p
		}
	}
	return nil
}

// dropIgnoredSyncs removes the Syncs that were sent before a COPY's data ended, which the server does not answer.
func (q *queue) dropIgnoredSyncs() {
	q.mu.Lock()
	defer q.mu.Unlock()
	for len(q.waiting) > 0 && q.waiting[0].kind == syncMessage {
		q.waiting = q.waiting[1:]
	}
}

// abandon logs the statements that the session's end leaves unanswered.
func (q *queue) abandon() {
	for p := q.pop(); p != nil; p = q.pop() {
		p.abandon()
	}
}
