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

// Parse reads either spelling. It refuses the zero ID.
func Parse(s string) (ID, bool) {
	if hasUUIDShape(s) {
		return parseUUID(s)
	}
	parsed, err := ulid.ParseStrict(s)
	if err != nil {
		return ID{}, false
	}
	return ID(parsed), !ID(parsed).IsZero()
}

func hasUUIDShape(s string) bool {
	return len(s) == 36 && s[8] == '-' && s[13] == '-' && s[18] == '-' && s[23] == '-'
}

func parseUUID(s string) (ID, bool) {
	var parsed ID
	n, err := hex.Decode(parsed[:], []byte(strings.ReplaceAll(s, "-", "")))
	if err != nil || n != len(parsed) {
		return ID{}, false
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

// UnmarshalJSON reads either spelling. Null and the empty string give the zero ID.
func (i *ID) UnmarshalJSON(data []byte) error {
	text := strings.Trim(string(data), `"`)
	if string(data) == "null" || text == "" {
		*i = ID{}
		return nil
	}
	parsed, ok := Parse(text)
	if !ok {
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

// For derives another ID, always the same for one purpose. It can name one of a row's locks.
func (i ID) For(purpose string) ID {
	sum := sha256.Sum256(append(i[:], purpose...))
	return ID(sum[:len(i)])
}

// Time is when New made the id.
func (i ID) Time() time.Time { return ulid.Time(ulid.ULID(i).Time()) }

// FirstAt is the least ID that New could make in t's millisecond.
func FirstAt(t time.Time) ID {
	first := ulid.ULID{15: 1} // The last bit is set, because the zero ID would mean none.
	milliseconds := uint64(max(t.UnixMilli(), 0))
	_ = first.SetTime(min(milliseconds, ulid.MaxTime())) // It fails only beyond MaxTime.
	return ID(first)
}
