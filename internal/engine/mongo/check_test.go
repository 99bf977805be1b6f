package mongo

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestCheckNamesTheMissingRoles(t *testing.T) {
	assert.NoError(t, checkRoles("cubby", []roleName{{"root", adminDB}}))
	assert.ErrorContains(t, checkRoles("", nil), "no login")
	assert.ErrorContains(t, checkRoles("cubby", []roleName{{"userAdminAnyDatabase", adminDB}, {"root", "other"}}),
		`grantRolesToUser("cubby", ["dbAdminAnyDatabase", "clusterMonitor", "hostManager"])`)
}
