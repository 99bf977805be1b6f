package postgres

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/sharing/gateway"
)

// optionWord is a word of the start-up options, in which a backslash protects a space.
var optionWord = regexp.MustCompile(`(?:\\.|[^\s\\])+`)

func dial(ctx context.Context, address dburl.URL, startup map[string]string, rule gateway.Rule) (*pgconn.HijackedConn, error) {
	config, err := pgconn.ParseConfig(address.Encode())
	if err != nil {
		return nil, errors.New("the database's URL is not valid")
	}
	if config.RuntimeParams, err = settings(startup, rule); err != nil {
		return nil, err
	}
	conn, err := pgconn.ConnectConfig(ctx, config)
	if refused, ok := errors.AsType[*pgconn.PgError](err); ok {
		switch refused.Code {
		case invalidPassword, rejected, insufficientPrivilege:
			return nil, fmt.Errorf("%w: %w", gateway.ErrUpstreamLogin, err)
		case "22023", "42704", "55P02": // The client's own settings are at fault.
			return nil, gateway.Refusal(refused.Message)
		case "53300":
			return nil, gateway.Refusal("The database has too many connections for this grant.")
		}
	}
	if err != nil {
		return nil, err
	}
	if err := conn.SyncConn(ctx); err != nil {
		return nil, errors.Join(err, conn.Close(ctx))
	}
	return conn.Hijack()
}

// settings are the client's start-up parameters and options, checked like any SET. Those that the
// gateway adds become what RESET returns to.
func settings(startup map[string]string, rule gateway.Rule) (map[string]string, error) {
	asked := map[string]string{}
	words := optionWord.FindAllString(startup["options"], -1)
	for i, word := range words {
		setting, isSetting := strings.CutPrefix(word, "--")
		if !isSetting {
			setting, isSetting = strings.CutPrefix(word, "-c")
		}
		name, value, complete := strings.Cut(strings.NewReplacer(`\\`, `\`, `\`, "").Replace(setting), "=")
		switch {
		case word == "-c":
		case complete && (isSetting || i > 0 && words[i-1] == "-c"):
			asked[strings.ToLower(strings.ReplaceAll(name, "-", "_"))] = value
		default:
			return nil, gateway.Refusef("The gateway takes start-up options only as -c name=value, not %.50q.", word)
		}
	}
	for name, value := range startup {
		asked[strings.ToLower(name)] = value
	}
	for _, name := range []string{"user", "database", "options"} {
		delete(asked, name)
	}
	for name, value := range asked {
		if err := checkSetting(name, strings.Trim(value, "'"), rule); err != nil {
			return nil, err
		}
	}
	asked["standard_conforming_strings"] = "on"
	asked["client_encoding"] = cmp.Or(asked["client_encoding"], "UTF8")
	if rule == gateway.ReadOnly {
		asked["default_transaction_read_only"] = "on"
	}
	return asked, nil
}
