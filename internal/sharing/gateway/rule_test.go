package gateway_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/cubbydb/cubby/internal/sharing/gateway"
)

func TestARulesRefusalIsShownToTheClient(t *testing.T) {
	told := func(rule gateway.Rule, what string) string { return gateway.Explain(rule.Refuse(what)) }

	assert.Equal(t, "This grant is read-only, and does not allow DELETE.", told(gateway.ReadOnly, "delete"))
	assert.Equal(t, "This grant is for data alone, and does not allow dblink().", told(gateway.DataOnly, "dblink()"))
	assert.Equal(t, "The gateway does not allow this SET.", told(gateway.Anything, "this SET"))
	assert.Equal(t, 100, strings.Count(told(gateway.ReadOnly, strings.Repeat("x", 1000)), "X"))
}
