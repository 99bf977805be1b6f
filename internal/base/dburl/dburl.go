// Package dburl reads database URLs as operators paste them, with or without an escaped password.
package dburl

import (
	"errors"
	"fmt"
	"net"
	"net/url"
	"regexp"
	"strconv"
	"strings"
)

// MaxLength bounds a URL in bytes.
const MaxLength = 4096

// URL is a parsed database URL. It has no String method: Encode shows the password, so it must be
// called on purpose.
type URL struct {
	Scheme   string
	User     string
	Password string
	// Hosts is the authority as written: empty, one host or a comma-separated list.
	Hosts    string
	Database string
	Query    url.Values
}

// Parse reads a URL. The last @ ends the login. A password that cannot be percent-encoded text,
// because it holds a bare @, /, ?, # or %, is taken letter for letter. Errors never quote raw.
func Parse(raw string) (URL, error) {
	if len(raw) > MaxLength {
		return URL{}, fmt.Errorf("the URL is longer than %d bytes", MaxLength)
	}
	scheme, rest, ok := strings.Cut(strings.TrimSpace(raw), "://")
	if !ok || scheme == "" || strings.ContainsAny(scheme, ":@/ ") {
		return URL{}, errors.New("the URL must look like scheme://user:password@host:port/")
	}
	login, rest := cutLogin(rest)
	user, password, _ := strings.Cut(login, ":")
	rest, rawQuery, _ := strings.Cut(rest, "?")
	hosts, database, _ := strings.Cut(rest, "/")

	query, err := url.ParseQuery(rawQuery)
	if err != nil {
		return URL{}, errors.New("the URL's parameters are not valid")
	}
	if err := checkPorts(hosts); err != nil {
		return URL{}, err
	}
	return URL{
		Scheme:   strings.ToLower(scheme),
		User:     decode(user),
		Password: decode(password),
		Hosts:    hosts,
		Database: decode(database),
		Query:    query,
	}, nil
}

func cutLogin(s string) (login, rest string) {
	at := strings.LastIndex(s, "@")
	if at < 0 {
		return "", s
	}
	return s[:at], s[at+1:]
}

func checkPorts(hosts string) error {
	for host := range strings.SplitSeq(hosts, ",") {
		_, port, err := net.SplitHostPort(host)
		if err != nil {
			continue // This host names no port.
		}
		if n, err := strconv.ParseUint(port, 10, 16); err != nil || n == 0 {
			return errors.New("the URL's port must be a number from 1 to 65535")
		}
	}
	return nil
}

// decode undoes percent-encoding, and leaves a text alone if it cannot have been encoded.
func decode(s string) string {
	if strings.ContainsAny(s, "@/?#") {
		return s
	}
	decoded, err := url.PathUnescape(s)
	if err != nil {
		return s
	}
	return decoded
}

// HostPort is the first host and its port, or defaultPort when the URL names none.
func (u URL) HostPort(defaultPort int) (string, int) {
	first, _, _ := strings.Cut(u.Hosts, ",")
	host, port, err := net.SplitHostPort(first)
	if err != nil {
		return strings.Trim(first, "[]"), defaultPort
	}
	n, _ := strconv.Atoi(port) // Parse has checked it.
	return host, n
}

// Encode writes the URL, password included, in the strict form that drivers accept.
func (u URL) Encode() string {
	var b strings.Builder
	b.WriteString(u.Scheme + "://")
	if u.User != "" {
		b.WriteString(escape(u.User))
		if u.Password != "" {
			b.WriteString(":" + escape(u.Password))
		}
		b.WriteString("@")
	}
	b.WriteString(u.Hosts + "/" + escape(u.Database))
	if len(u.Query) > 0 {
		b.WriteString("?" + strings.ReplaceAll(u.Query.Encode(), "+", "%20"))
	}
	return b.String()
}

func escape(s string) string { return strings.ReplaceAll(url.QueryEscape(s), "+", "%20") }

var hostName = regexp.MustCompile(`^[A-Za-z0-9._-]{1,253}$`)

// IsHost reports whether text is a host name or an IP address, and nothing more.
func IsHost(text string) bool { return hostName.MatchString(text) || net.ParseIP(text) != nil }
