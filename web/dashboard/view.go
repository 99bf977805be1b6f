package dashboard

import (
	"net"
	"strconv"
	"time"
)

// viewsOf converts a list with one of the viewOf functions.
func viewsOf[T, V any](all []T, viewOf func(T) V) []V {
	views := make([]V, len(all))
	for i, each := range all {
		views[i] = viewOf(each)
	}
	return views
}

// texts spells out a list of roles or scopes.
func texts[T ~string](values []T) []string {
	return viewsOf(values, func(value T) string { return string(value) })
}

// orNever gives the zero time, which views show as "Never", for one that is absent.
func orNever(t *time.Time) time.Time {
	if t == nil {
		return time.Time{}
	}
	return *t
}

// hostPort is an address as people write it, or empty without a host.
func hostPort(host string, port int) string {
	if host == "" {
		return ""
	}
	return net.JoinHostPort(host, strconv.Itoa(port))
}
