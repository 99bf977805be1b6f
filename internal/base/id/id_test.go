package id_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/cubbydb/cubby/internal/base/id"
)

func TestBothSpellingsNameTheSameID(t *testing.T) {
	const (
		ulid = "01ARZ3NDEKTSV4RRFFQ69G5FAV"
		uuid = "01563e3a-b5d3-d676-4c61-efb99302bd5b"
	)
	for _, spelling := range []string{ulid, uuid} {
		parsed, ok := id.Parse(spelling)
		assert.True(t, ok)
		assert.Equal(t, ulid, parsed.String())
		assert.Equal(t, uuid, parsed.UUID())
	}
	for _, bad := range []string{"", ulid[1:], "8" + ulid[1:], uuid[:34] + "--", "g" + uuid[1:]} {
		_, ok := id.Parse(bad)
		assert.False(t, ok, bad)
	}
}
