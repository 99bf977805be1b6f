package external

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/store"
)

const (
	maxNameLength        = 100
	maxDescriptionLength = 1000
	maxHostLength        = 253
	maxPasswordBytes     = 1000
)

// Change holds the fields of a registered database to set; nil leaves one as it is.
type Change struct {
	Name         *string
	Description  *string
	Engine       *string
	Host         *string
	Port         *int
	DatabaseName *string
	Username     *string
	Password     *string
	ReadUsername *string
	ReadPassword *string
	SSLMode      *string
	AuthSource   *string
}

// newEngine is the engine of a database that is being registered.
func (c Change) newEngine() (engine.Kind, error) {
	if c.Engine == nil || *c.Engine == "" {
		return engine.Postgres, nil
	}
	kind, ok := engine.ParseKind(*c.Engine)
	if !ok {
		return "", fault.Field("engine", "The engine must be one of: %s.", strings.Join(engine.KindNames(), ", "))
	}
	return kind, nil
}

func (c Change) keepsEngine(current engine.Kind) bool {
	if c.Engine == nil {
		return true
	}
	kind, ok := engine.ParseKind(*c.Engine)
	return ok && kind == current
}

// applyTo sets r's fields and checks them. After an error, r is half changed.
func (c Change) applyTo(r *store.Registered, keyring *secret.Keyring) error {
	if err := c.applyPasswords(r, keyring); err != nil {
		return err
	}
	if err := c.applyTexts(r); err != nil {
		return err
	}
	setIfGiven(&r.Port, c.Port)
	setIfGiven(&r.SSLMode, c.SSLMode)
	r.Port = cmp.Or(r.Port, r.Engine.DefaultPort())
	r.SSLMode = cmp.Or(r.SSLMode, engine.SSLModes[0])
	return checkAddress(*r)
}

func (c Change) applyPasswords(r *store.Registered, keyring *secret.Keyring) error {
	if isBadPassword(c.Password) || isBadPassword(c.ReadPassword) {
		return fault.Field("password", "A password is at most %d bytes of text.", maxPasswordBytes)
	}
	if c.Password != nil {
		r.SealedPassword = keyring.Seal(r.ID, *c.Password)
	}
	if c.ReadPassword != nil {
		r.SealedReadPassword = keyring.Seal(r.ID, *c.ReadPassword)
	}
	return nil
}

func isBadPassword(given *string) bool {
	return given != nil && (len(*given) > maxPasswordBytes || strings.ContainsRune(*given, 0))
}

// applyTexts sets the fields that are one line of text.
func (c Change) applyTexts(r *store.Registered) error {
	texts := []struct {
		field        string
		given, value *string
		check        func(field, text string, maxLength int) (string, error)
		maxLength    int
	}{
		{"name", c.Name, &r.Name, fault.RequiredLine, maxNameLength},
		{"description", c.Description, &r.Description, fault.Line, maxDescriptionLength},
		{"host", c.Host, &r.Host, fault.RequiredLine, maxHostLength},
		{"database_name", c.DatabaseName, &r.DatabaseName, fault.RequiredLine, maxNameLength},
		{"username", c.Username, &r.Username, fault.RequiredLine, maxNameLength},
		{"read_username", c.ReadUsername, &r.ReadUsername, fault.Line, maxNameLength},
		{"auth_source", c.AuthSource, &r.AuthSource, fault.Line, maxNameLength},
	}
	for _, text := range texts {
		setIfGiven(text.value, text.given)
		trimmed, err := text.check(text.field, *text.value, text.maxLength)
		if err != nil {
			return err
		}
		*text.value = trimmed
	}
	return nil
}

func checkAddress(r store.Registered) error {
	switch {
	case !dburl.IsHost(r.Host):
		return fault.Field("host", "The host must be a name or an IP address, without a port.")
	case r.Port < 1 || r.Port > math.MaxUint16:
		return fault.Field("port", "The port must be from 1 to 65535.")
	case !slices.Contains(engine.SSLModes, r.SSLMode):
		return fault.Field("ssl_mode", "The ssl_mode must be one of %s.", strings.Join(engine.SSLModes, ", "))
	}
	return nil
}

func setIfGiven[T any](value, given *T) {
	if given != nil {
		*value = *given
	}
}
