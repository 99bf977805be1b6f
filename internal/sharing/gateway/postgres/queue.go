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
	// defines is what a Parse, Bind or Close changes, and about what a Describe or an Execute names.
	defines, about *definition
	// statements are those of a Query or an Execute that have not finished.
	statements []*gateway.Statement
	// refusal replaces the error that the server will give for the stand-in of a refused message.
	refusal error
}

// queue carries the pending messages from the requests to the replies. The server answers in order.
type queue struct {
	mu      sync.Mutex
	waiting []*pending
}

func (q *queue) push(p *pending) error {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.waiting = append(q.waiting, p); len(q.waiting) > maxUnanswered {
		return gateway.Refusef("A pipeline holds at most %d messages.", maxUnanswered)
	}
	return nil
}

// pop gives nil when nothing is pending.
func (q *queue) pop() *pending {
	q.mu.Lock()
	defer q.mu.Unlock()
	for len(q.waiting) > 0 {
		p := q.waiting[0]
		if q.waiting[0], q.waiting = nil, q.waiting[1:]; p.kind != copyDone {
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

func (q *queue) abandon() {
	for p := q.pop(); p != nil; p = q.pop() {
		p.abandon()
	}
}

func (p *pending) abandon() {
	for _, statement := range p.statements {
		statement.Abandon()
	}
}
