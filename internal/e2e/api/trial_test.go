package api_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestEachLocalServerPassesItsTrial(t *testing.T) {
	t.Parallel()
	// Other tests give the doctor findings of their own, so its exit status says nothing here.
	report, _ := cubby.Command("doctor", "--trial").CombinedOutput()
	for _, title := range []string{"MariaDB", "PostgreSQL", "MongoDB"} {
		assert.Contains(t, string(report), title+" passed its trial: create, write, isolation")
	}
	assert.NotContains(t, string(report), "_trial", "it leaves nothing")
}
