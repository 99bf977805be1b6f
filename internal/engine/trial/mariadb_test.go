package trial_test

import (
	"context"
	"errors"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/engine/trial"
	"github.com/cubbydb/cubby/internal/testkit/testserver"
)

func TestATrialNamesWhatIsWrongWithMariaDB(t *testing.T) {
	t.Parallel()
	server := ownServer(t, testserver.MariaDB)
	const admin = testserver.AdminUser + "@'%'"
	for name, c := range map[string]struct {
		spoil []string
		mend  string
		want  trial.Step
	}{
		"everyone may read": {
			[]string{"GRANT SELECT ON *.* TO PUBLIC"}, "REVOKE SELECT ON *.* FROM PUBLIC",
			trial.Step{Name: trial.Isolation, Outcome: trial.Breached, Problem: "could read", Fix: "SHOW GRANTS FOR PUBLIC"},
		},
		"everyone may only delete": {
			[]string{"GRANT DELETE ON `um%`.* TO PUBLIC"}, "REVOKE DELETE ON `um%`.* FROM PUBLIC",
			trial.Step{Name: trial.Isolation, Outcome: trial.Breached, Problem: "could delete a row"},
		},
		"everyone may only update": {
			[]string{"GRANT UPDATE ON *.* TO PUBLIC"}, "REVOKE UPDATE ON *.* FROM PUBLIC",
			trial.Step{Name: trial.Isolation, Outcome: trial.Breached, Problem: "could change"},
		},
		"everyone may only drop": {
			[]string{"GRANT DROP ON *.* TO PUBLIC"}, "REVOKE DROP ON *.* FROM PUBLIC",
			trial.Step{Name: trial.Isolation, Outcome: trial.Breached, Problem: "drop a table"},
		},
		"everyone may only plant a trigger": {
			[]string{"GRANT TRIGGER ON *.* TO PUBLIC"}, "REVOKE TRIGGER ON *.* FROM PUBLIC",
			trial.Step{Name: trial.Isolation, Outcome: trial.Breached},
		},
		"an anonymous user may read": {
			[]string{"CREATE USER ''@'%'", "GRANT SELECT ON *.* TO ''@'%'"}, "DROP USER ''@'%'",
			trial.Step{Name: trial.Login, Outcome: trial.Breached, Problem: "no login could read", Fix: "anonymous"},
		},
		"an anonymous user hides the tenants": {
			[]string{"CREATE USER ''@'127.0.0.1'", "CREATE USER " + testserver.AdminUser + "@'127.0.0.1' IDENTIFIED BY '" +
				testserver.AdminPassword + "'", "GRANT ALL ON *.* TO " + testserver.AdminUser + "@'127.0.0.1' WITH GRANT OPTION"},
			"DROP USER ''@'127.0.0.1', " + testserver.AdminUser + "@'127.0.0.1'",
			trial.Step{Name: trial.Write, Outcome: trial.Failed, Problem: "could not log in", Fix: "anonymous"},
		},
		"the admin cannot make a database": {
			[]string{"REVOKE CREATE ON `um\\_%`.* FROM " + admin}, "GRANT CREATE ON `um\\_%`.* TO " + admin,
			trial.Step{Name: trial.Create, Outcome: trial.Failed, Problem: "Access denied", Fix: "GRANT OPTION"},
		},
		"the admin cannot see connections": {
			[]string{"REVOKE PROCESS ON *.* FROM " + admin}, "GRANT PROCESS ON *.* TO " + admin,
			trial.Step{Name: trial.Lock, Outcome: trial.Failed, Problem: "could still read", Fix: "PROCESS"},
		},
		"tables share one file": {
			[]string{"SET GLOBAL innodb_file_per_table = OFF"}, "SET GLOBAL innodb_file_per_table = ON",
			trial.Step{Name: trial.Size, Outcome: trial.Failed, Problem: "measures 0 KiB", Fix: "innodb_file_per_table"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			require.NoError(t, server.Exec(c.spoil...))
			defer func() { require.NoError(t, server.Exec(c.mend)) }()
			report := requireFirstFailure(t, newTrial(t, engine.MariaDB, server.AdminURL), c.want)
			assert.Equal(t, c.want.Name == trial.Size || c.want.Name == trial.Lock, report.ProvesIsolation())
			if c.want.Name == trial.Lock {
				assert.Contains(t, report.Failures()[1].Problem, "before the rotate could still read")
			}
		})
	}

	for name, c := range map[string]struct {
		server careless
		want   trial.Step
	}{
		"no mode holds":        {careless{ignoresModes: true}, trial.Step{Name: trial.NoGrowth, Problem: "over quota could add a row"}},
		"a stranger times out": {careless{losesStrangers: true}, trial.Step{Name: trial.Login, Problem: "proves nothing"}},
		"a restore loses rows": {careless{losesRows: true}, trial.Step{Name: trial.Backup, Problem: "not equal to its source"}},
	} {
		t.Run(name, func(t *testing.T) {
			tried := newTrial(t, engine.MariaDB, server.AdminURL)
			c.server.Engine = tried.Server
			tried.Server = c.server
			c.want.Outcome = trial.Failed
			report := requireFirstFailure(t, tried, c.want)
			assert.Equal(t, c.want.Name != trial.Login, report.ProvesIsolation())
		})
	}

	t.Run("an open server gives itself away though no tenant works", func(t *testing.T) {
		require.NoError(t, server.Exec("CREATE USER ''@'%'", "GRANT SELECT ON *.* TO ''@'%'"))
		defer func() { require.NoError(t, server.Exec("DROP USER ''@'%'")) }()
		tried := newTrial(t, engine.MariaDB, server.AdminURL)
		tried.Server = careless{Engine: tried.Server, losesSecond: true}
		report := requireFirstFailure(t, tried, trial.Step{Name: trial.Write, Outcome: trial.Failed})
		breach, _ := report.Breach()
		assert.Equal(t, trial.Login, breach.Name)
	})

	t.Run("one that is stopped leaves nothing", func(t *testing.T) {
		ctx, stop := context.WithCancel(t.Context())
		tried := newTrial(t, engine.MariaDB, server.AdminURL)
		tried.OnIsolation = func(soFar trial.Report) {
			assert.True(t, soFar.ProvesIsolation())
			assert.Len(t, leftBy(t, tried), 4)
			stop()
		}
		assert.True(t, tried.Run(ctx).LeftNothing())
		assert.Empty(t, leftBy(t, tried))
	})

	t.Run("one that could not drop says so, and the next starts clean", func(t *testing.T) {
		tried := newTrial(t, engine.MariaDB, server.AdminURL)
		spoilt := tried
		spoilt.Server = careless{Engine: tried.Server, keepsTenants: true}
		report := spoilt.Run(t.Context())
		require.Len(t, report.Failures(), 1)
		assert.Contains(t, report.Failures()[0].Problem, "still there")
		assert.False(t, report.LeftNothing())

		assert.Empty(t, tried.Run(t.Context()).Failures())
		assert.Empty(t, leftBy(t, tried))
	})
}

// careless is a server that says that it has done what it has not.
type careless struct {
	engine.Engine
	ignoresModes, losesStrangers, losesSecond, losesRows, keepsTenants bool
}

func (c careless) Apply(ctx context.Context, t engine.Tenant) error {
	if c.ignoresModes {
		t.Mode = engine.Writable
	}
	return c.Engine.Apply(ctx, t)
}

func (c careless) OpenProbe(ctx context.Context, as engine.Access) (engine.Probe, error) {
	if c.losesStrangers && as.User == "" || c.losesSecond && strings.HasSuffix(as.User, "_2") {
		return nil, errors.New("connection reset")
	}
	return c.Engine.OpenProbe(ctx, as)
}

func (c careless) Load(ctx context.Context, into engine.Access, source engine.Source) (engine.Loaded, error) {
	loaded, err := c.Engine.Load(ctx, into, source)
	if err != nil || !c.losesRows {
		return loaded, err
	}
	probe, err := c.OpenProbe(ctx, into)
	if err != nil {
		return loaded, err
	}
	defer probe.Close()
	return loaded, probe.Remove(ctx)
}

func (c careless) Drop(ctx context.Context, t engine.Tenant) error {
	if c.keepsTenants {
		return nil
	}
	return c.Engine.Drop(ctx, t)
}
