package mongo_test

import (
	"fmt"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/engine/trial"
)

// withoutAccessControl is a mongod with its default settings, which checks passwords and then lets anyone do anything.
func withoutAccessControl() script {
	var mu sync.Mutex
	counts := map[string]int{}
	return func(verb, _ string, command bson.Raw) string {
		mu.Lock()
		defer mu.Unlock()
		database := command.Lookup("$db").StringValue()
		switch verb {
		case "insert":
			documents, _ := command.Lookup("documents").Array().Values()
			counts[database] += len(documents)
		case "aggregate":
			return cursorOf(fmt.Sprintf(`{"n": %d}`, counts[database]))
		}
		return ""
	}
}

func TestAServerWithoutAccessControlIsBreachedInItsTrial(t *testing.T) {
	t.Parallel()
	server := newScriptedServer(t, withoutAccessControl())
	report := trial.Trial{Kind: engine.Mongo, Server: server.engine, Installation: id.New()}.Run(t.Context())

	failures := report.Failures()
	require.Len(t, failures, 2, "%+v", report)
	for i, name := range []trial.StepName{trial.Isolation, trial.Login} {
		assert.Equal(t, name, failures[i].Name)
		assert.Equal(t, trial.Breached, failures[i].Outcome)
	}
	assert.Contains(t, failures[0].Fix, "security.authorization")
	assert.True(t, report.LeftNothing())
}
