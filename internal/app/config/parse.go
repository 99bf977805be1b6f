package config

import (
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/netip"
	"net/url"
	"strconv"
	"strings"

	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/engine"
)

const (
	maxSpares = 100
	maxCount  = 1_000_000_000
)

type reader struct{ problems *[]error }

func (r reader) check(name string, err error) {
	if err != nil {
		flag := strings.ToLower(strings.ReplaceAll(name, "_", "-"))
		*r.problems = append(*r.problems, fmt.Errorf("CUBBY_%s (--%s): %w", name, flag, err))
	}
}

// read parses a setting, or gives the zero value for one that is empty.
func read[T any](r reader, name, text string, parse func(string) (T, error)) (value T) {
	if text = strings.TrimSpace(text); text != "" {
		var err error
		value, err = parse(text)
		r.check(name, err)
	}
	return value
}

func optional[T any](parse func(string) (T, error)) func(string) (*T, error) {
	return func(text string) (*T, error) {
		value, err := parse(text)
		return &value, err
	}
}

func listOf[T any](parse func(string) (T, error)) func(string) ([]T, error) {
	return func(text string) (list []T, _ error) {
		for item := range strings.FieldsSeq(strings.ReplaceAll(text, ",", " ")) {
			value, err := parse(item)
			if err != nil {
				return nil, err
			}
			list = append(list, value)
		}
		return list, nil
	}
}

func logLevel(text string) (level slog.Level, _ error) {
	if level.UnmarshalText([]byte(text)) != nil {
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

func port(text string) (int, error) {
	n, err := strconv.ParseUint(text, 10, 16)
	if err != nil || n == 0 {
		return 0, errors.New("must be a port from 1 to 65535")
	}
	return int(n), nil
}

func listenAddress(text string) (string, error) {
	_, listenPort, err := net.SplitHostPort(text)
	if _, portErr := strconv.ParseUint(listenPort, 10, 16); err != nil || portErr != nil {
		return "", errors.New("must be a host and a port, such as 127.0.0.1:8080")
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
	if address, err := ipAddress(text); err == nil {
		return address, nil
	}
	return "", errors.New("must be a host name or an IP address, without a port")
}

func network(text string) (string, error) {
	if address, err := netip.ParseAddr(text); err == nil {
		return netip.PrefixFrom(address, address.BitLen()).String(), nil
	}
	if _, err := netip.ParsePrefix(text); err != nil {
		return "", errors.New("must list IP addresses or networks, such as 10.0.0.0/8")
	}
	return text, nil
}

// origin gives a URL as a browser spells it in an Origin header.
func origin(text string) (string, error) {
	u, err := url.Parse(strings.ToLower(text))
	if err != nil || (u.Scheme != "http" && u.Scheme != "https") || u.Host == "" || u.User != nil || strings.Trim(u.RequestURI(), "/") != "" {
		return "", errors.New("must be an http or https URL without a path, such as https://db.example.com")
	}
	defaultPort := map[string]string{"http": ":80", "https": ":443"}[u.Scheme]
	return u.Scheme + "://" + strings.TrimSuffix(u.Host, defaultPort), nil
}

func engineKind(text string) (engine.Kind, error) {
	kind, ok := engine.ParseKind(text)
	if !ok {
		return "", errors.New("must list some of mariadb, postgres and mongo")
	}
	return kind, nil
}

func adminURL(want engine.Kind) func(string) (*dburl.URL, error) {
	return optional(func(text string) (dburl.URL, error) {
		u, err := dburl.Parse(text)
		if kind, _ := engine.KindOfScheme(u.Scheme); err == nil && kind != want {
			err = fmt.Errorf("must be a %s URL", want.Title())
		}
		return u, err
	})
}

func openOrClosed(text string) (bool, error) {
	if text = strings.ToLower(text); text != "open" && text != "closed" {
		return false, errors.New("must be open or closed")
	}
	return text == "open", nil
}
