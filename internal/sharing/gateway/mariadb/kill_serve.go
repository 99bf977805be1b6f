package mariadb

import (
	"github.com/go-mysql-org/go-mysql/mysql"

	"github.com/cubbydb/cubby/internal/sharing/gateway"
)

// killByCommand serves the protocol's own form of KILL CONNECTION.
func (r *relay) killByCommand(command []byte) error {
	body := fields{rest: command[1:]}
	k := kill{id: body.number(connectionIDBytes)}
	return r.kill(k, gateway.Request{Text: k.statementFor(k.id)})
}

// kill works over the connection that asks, so it needs no further one from a grant that has all it may.
func (r *relay) kill(k kill, request gateway.Request) error {
	id, isID := k.target(r.server.id, request.Parameters)
	if !isID {
		return r.answerError(commandDenied, r.session.Refuse(errKillForm, request).Error())
	}
	sibling, found := r.session.Sibling(id)
	if found {
		return r.killSibling(k, sibling, request)
	}
	if !r.session.HasOwnLogin() {
		return r.answerError(mysql.ER_NO_SUCH_THREAD, r.session.Refuse(gateway.NoSibling(id), request).Error())
	}
	// It may be a connection at another replica, and the server refuses one that is not this login's.
	return r.executeInstead(k.statementFor(id), request, nil)
}

// killSibling sends the sibling's number only to the server that gave it out. Elsewhere it is a stranger's.
func (r *relay) killSibling(k kill, sibling gateway.Sibling, request gateway.Request) error {
	isAtWork := sibling.IsBusy() || sibling.Is(r.session)
	if isAtWork && r.server.knowsNumbersOf(sibling.ServerRun) {
		return r.executeInstead(k.statementFor(uint64(sibling.ServerID)), request, nil)
	}
	if !k.queryOnly {
		return r.executeInstead(doNothing, request, sibling.Kill)
	}
	if isAtWork {
		return r.answerError(mysql.ER_NO_SUCH_THREAD, r.session.Refuse(errOtherServer, request).Error())
	}
	return r.executeInstead(doNothing, request, nil)
}

// executeInstead charges and logs the client's request, calls act unless that is nil, and runs statement.
func (r *relay) executeInstead(statement string, request gateway.Request, act func()) error {
	begun, err := r.session.Begin(request)
	if err != nil {
		return r.answerError(commandDenied, err.Error()) // Begin has logged the refusal.
	}
	if act != nil {
		act()
	}
	answer := results{relay: r, format: textRows, statements: begun, calls: []bool{false}}
	return answer.runOrAbandon(queryCommand(statement))
}
