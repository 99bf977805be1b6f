package gateway

// startSlack allows for an uptime and a clock that are read a moment apart, in whole seconds.
const startSlack = 2

// ServerRun is one run of one server. It is zero for a server that does not say.
type ServerRun struct {
	Server string
	// Started is in seconds, by the server's own clock.
	Started int64
}

// Is reports whether two connections have reached the same run.
func (r ServerRun) Is(other ServerRun) bool {
	return r.Server == other.Server && max(r.Started-other.Started, other.Started-r.Started) <= startSlack
}
