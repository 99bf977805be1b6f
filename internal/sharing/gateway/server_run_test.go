package gateway_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/cubbydb/cubby/internal/sharing/gateway"
)

func TestARestartOrAnotherServerIsAnotherRun(t *testing.T) {
	run := gateway.ServerRun{Server: "a 3306", Started: 100}
	assert.True(t, run.Is(gateway.ServerRun{Server: "a 3306", Started: 99}))
	assert.False(t, run.Is(gateway.ServerRun{Server: "a 3306", Started: 110}))
	assert.False(t, run.Is(gateway.ServerRun{Server: "b 3306", Started: 100}))
}
