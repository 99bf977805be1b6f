package dashboard

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestNextStaysOnThisSite(t *testing.T) {
	assert.Equal(t, "/dashboard/database?q=a", localPath("/dashboard/database?q=a", "/home"))
	for _, next := range []string{
		"", "page", "https://other.example", "//other.example", `/\other.example`, "/\t/other.example",
		"/a\r\nSet-Cookie: b", "/" + strings.Repeat("a", maxNextLength),
	} {
		assert.Equal(t, "/home", localPath(next, "/home"), "%q", next)
	}
}
