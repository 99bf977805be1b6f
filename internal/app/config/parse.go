package config

import (
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/netip"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/cubbydb/cubby/internal/app/alert"
	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/engine"
)

const (
	maxCount = 1_000_000_000
	// maxConnections is well inside what PostgreSQL and MariaDB accept.
	maxConnections = 50_000
	maxURLBytes    = 4096
)

func logLevel(text string) (slog.Level, error) {
	var level slog.Level
	if err := level.UnmarshalText([]byte(text)); err != nil {
		return 0, errors.New("must be debug, info, warn or error")
	}
	return level, nil
}

func count(text string) (int, error) {
	n, err := strconv.Atoi(text)
	if err != nil || n < 0 || n > maxCount {
		return 0, fmt.Errorf("must be a whole number from 0 to %d", maxCount)
	}
	return n, nil
}

// connections has no 0, which MariaDB would take for no limit and PostgreSQL for no login.
func connections(text string) (int, error) {
	n, err := strconv.Atoi(text)
	if err != nil || n < 1 || n > maxConnections {
		return 0, fmt.Errorf("must be a whole number from 1 to %d", maxConnections)
	}
	return n, nil
}

func port(text string) (int, error) {
	n, err := strconv.ParseUint(text, 10, 16)
	if err != nil || n == 0 {
		return 0, errors.New("must be a port from 1 to 65535")
	}
	return int(n), nil
}

var errListenAddress = errors.New("must be a host and a port, such as 127.0.0.1:8080")

// listenAddress also takes port 0, for which the system picks a free one.
func listenAddress(text string) (string, error) {
	_, listenPort, err := net.SplitHostPort(text)
	if err != nil {
		return "", errListenAddress
	}
	if _, err := strconv.ParseUint(listenPort, 10, 16); err != nil {
		return "", errListenAddress
	}
	return text, nil
}

func ipAddress(text string) (string, error) {
	if text == "localhost" {
		return "127.0.0.1", nil
	}
	address, err := netip.ParseAddr(strings.Trim(text, "[]"))
	if err != nil {
		return "", errors.New("must be an IP address, such as 0.0.0.0")
	}
	return address.String(), nil
}

func hostName(text string) (string, error) {
	if dburl.IsHost(text) {
		return text, nil
	}
	address, err := ipAddress(text)
	if err != nil {
		return "", errors.New("must be a host name or an IP address, without a port")
	}
	return address, nil
}

// network gives a network in CIDR form. A lone address is a network of one.
func network(text string) (string, error) {
	if address, err := netip.ParseAddr(text); err == nil {
		return netip.PrefixFrom(address, address.BitLen()).String(), nil
	}
	if _, err := netip.ParsePrefix(text); err != nil {
		return "", errors.New("must list IP addresses or networks, such as 10.0.0.0/8")
	}
	return text, nil
}

// defaultPorts are those that a browser leaves out of an origin, by scheme.
var defaultPorts = map[string]string{"http": ":80", "https": ":443"}

// origin gives a URL as a browser spells it in an Origin header.
func origin(text string) (string, error) {
	u, err := url.Parse(strings.ToLower(text))
	if err != nil || !isOrigin(u) {
		return "", errors.New("must be an http or https URL without a path, such as https://db.example.com")
	}
	return u.Scheme + "://" + strings.TrimSuffix(u.Host, defaultPorts[u.Scheme]), nil
}

// webURL is an address that Cubby calls. Its path may be a secret, so the error does not quote it.
func webURL(text string) (string, error) {
	u, err := url.Parse(text)
	if err != nil || defaultPorts[u.Scheme] == "" || u.Hostname() == "" || len(text) > maxURLBytes {
		return "", fmt.Errorf("must be an http or https URL of at most %d bytes", maxURLBytes)
	}
	return text, nil
}

func isOrigin(u *url.URL) bool {
	isWeb := u.Scheme == "http" || u.Scheme == "https"
	hasPath := strings.Trim(u.RequestURI(), "/") != ""
	return isWeb && u.Host != "" && u.User == nil && !hasPath
}

func openOrClosed(text string) (bool, error) {
	switch strings.ToLower(text) {
	case "open":
		return true, nil
	case "closed":
		return false, nil
	default:
		return false, errors.New("must be open or closed")
	}
}

func alertSecret(text string) (string, error) {
	_, err := alert.NewSigner(text)
	return text, err
}

// extensions keeps the operator's order, and drops repeats.
func extensions(text string) ([]string, error) {
	var names []string
	for name := range strings.FieldsSeq(strings.ReplaceAll(strings.ToLower(text), ",", " ")) {
		if err := engine.CheckExtensionName(name); err != nil {
			return nil, fmt.Errorf("must list extensions, or be none: %w", err)
		}
		if name != "none" && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names, nil
}
