package supervisor

import (
	"syscall"
)

// askToStop sends the stop signal, and wakes a suspended server so that it can obey.
func askToStop(leader int, lease string, stop syscall.Signal) {
	signalGroup(leader, stop)
	signalFamily(leader, lease, syscall.SIGCONT)
}

// signalFamily signals the leader's process group, and also PostgreSQL's workers, which leave it.
func signalFamily(leader int, lease string, sig syscall.Signal) {
	signalGroup(leader, sig)
	for _, pid := range family(leader, lease) {
		_ = syscall.Kill(pid, sig) // It may have gone already.
	}
}

// signalGroup ignores a leader of 0 or 1, which kill would read as Cubby's own group or as everyone.
func signalGroup(leader int, sig syscall.Signal) {
	if leader > 1 {
		_ = syscall.Kill(-leader, sig) // It may have gone already.
	}
}
