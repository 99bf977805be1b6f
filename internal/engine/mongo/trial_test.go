package mongo_test

import (
	"context"
	"fmt"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/cubbydb/cubby/internal/base/id"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/engine/enginetest"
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

// careless is a server on which a lock goes wrong, though new logins are refused.
type careless struct {
	engine.Engine
	// logsOut has a lock drop the user. Otherwise a lock is only a password, and leaves the rights.
	logsOut bool
	t       *testing.T
	suite   *enginetest.Suite
}

func (c careless) Apply(ctx context.Context, t engine.Tenant) error {
	if t.Mode != engine.Locked {
		return c.Engine.Apply(ctx, t)
	}
	if c.logsOut {
		t.Password = "another"
		return c.Engine.Apply(ctx, t)
	}
	runAsAdmin(c.t, c.suite, `{"updateUser": %q, "pwd": "another"}`, t.User)
	return nil
}

func TestATrialFollowsAnOpenConnectionThroughALock(t *testing.T) {
	onEachServer(t, func(t *testing.T, s *enginetest.Suite) {
		for logsOut, problem := range map[bool]string{false: "could still read", true: "requires authentication"} {
			server := careless{Engine: s.Engine, logsOut: logsOut, t: t, suite: s}
			failures := trial.Trial{Kind: engine.Mongo, Server: server, Installation: id.New()}.Run(t.Context()).Failures()
			require.Len(t, failures, 1)
			assert.Equal(t, trial.Lock, failures[0].Name)
			assert.Contains(t, failures[0].Problem, problem)
		}
	})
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
