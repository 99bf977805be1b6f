package main

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/cubbydb/cubby/internal/engine"
)

func TestEveryEngineHasALocalServerAndAGatewayProtocol(t *testing.T) {
	for _, kind := range engine.Kinds {
		assert.Contains(t, localPlans, kind)
		assert.Contains(t, protocols, kind)
	}
}
