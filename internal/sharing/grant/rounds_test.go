package grant

import (
	"context"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/cubbydb/cubby/internal/base/id"
)

func TestLoginsShareARoundAndDoNotWaitForAStuckOne(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var rs rounds
		var started atomic.Int32
		stuck := func(ctx context.Context) {
			started.Add(1)
			<-ctx.Done()
		}
		rs.join(t.Context(), id.ID{}, stuck)
		for range 100 {
			go rs.join(t.Context(), id.ID{}, stuck)
		}
		synctest.Wait()
		assert.EqualValues(t, 1, started.Load())

		time.Sleep(3 * roundTimeout) // The clock is the test's own.
		assert.EqualValues(t, 2, started.Load())
		assert.Nil(t, rs.take(id.ID{}))
	})
}
