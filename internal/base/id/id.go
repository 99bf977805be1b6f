// Package id is Cubby's one identifier: 128 bits, ordered by time, spelt as a ULID or a UUID.
package id

import (
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"strings"
	"time"

	"github.com/jackc/pgx/v5/pgtype"
	"github.com/oklog/ulid/v2"
)

// ID identifies a row. The zero ID means none: it is NULL in the store and null in JSON.
type ID [16]byte

// ErrInvalid means that a JSON value is not an ID.
var ErrInvalid = errors.New("an id must be a ULID or a UUID")

var entropy = &ulid.LockedMonotonicReader{MonotonicReader: ulid.Monotonic(rand.Reader, 0)}

// New makes an ID that sorts after the earlier ones of this process.
func New() ID { return ID(ulid.MustNew(ulid.Now(), entropy)) }

// Parse reads either spelling.
func Parse(s string) (ID, bool) {
	var parsed ID
	if len(s) == 36 && s[8] == '-' && s[13] == '-' && s[18] == '-' && s[23] == '-' {
		n, err := hex.Decode(parsed[:], []byte(strings.ReplaceAll(s, "-", "")))
		if err != nil || n != len(parsed) {
			return ID{}, false
		}
	} else if u, err := ulid.ParseStrict(s); err == nil {
		parsed = ID(u)
	}
	return parsed, !parsed.IsZero()
}

// IsZero reports whether i means none.
func (i ID) IsZero() bool { return i == ID{} }

// String is the ULID spelling.
func (i ID) String() string { return ulid.ULID(i).String() }

// UUID is the UUID spelling.
func (i ID) UUID() string {
	h := hex.EncodeToString(i[:])
	return h[:8] + "-" + h[8:12] + "-" + h[12:16] + "-" + h[16:20] + "-" + h[20:]
}

// MarshalJSON writes the ULID spelling.
func (i ID) MarshalJSON() ([]byte, error) { return quote(i, i.String()), nil }

// UnmarshalJSON reads either spelling, or null.
func (i *ID) UnmarshalJSON(data []byte) error {
	text := strings.Trim(string(data), `"`)
	parsed, ok := Parse(text)
	if !ok && string(data) != "null" && text != "" {
		return ErrInvalid
	}
	*i = parsed
	return nil
}

// ScanUUID lets pgx read a uuid column.
func (i *ID) ScanUUID(v pgtype.UUID) error {
	*i = v.Bytes
	return nil
}

// UUIDValue lets pgx write a uuid column.
func (i ID) UUIDValue() (pgtype.UUID, error) {
	return pgtype.UUID{Bytes: i, Valid: !i.IsZero()}, nil
}

// AsUUID is an ID that JSON spells as a UUID.
type AsUUID ID

// MarshalJSON writes the UUID spelling.
func (u AsUUID) MarshalJSON() ([]byte, error) { return quote(ID(u), ID(u).UUID()), nil }

func quote(i ID, spelling string) []byte {
	if i.IsZero() {
		return []byte("null")
	}
	return []byte(`"` + spelling + `"`)
}

// For derives an id, such as the name of a lock for one purpose on a row.
func (i ID) For(purpose string) ID {
	sum := sha256.Sum256(append(i[:], purpose...))
	return ID(sum[:len(i)])
}

// Time is when New made the id.
func (i ID) Time() time.Time { return ulid.Time(ulid.ULID(i).Time()) }

// FirstAt is the least id that New could make in t's millisecond.
func FirstAt(t time.Time) ID {
	first := ulid.ULID{15: 1} // Never zero, which would mean none.
	_ = first.SetTime(min(uint64(max(t.UnixMilli(), 0)), ulid.MaxTime()))
	return ID(first)
}
