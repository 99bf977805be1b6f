package gateway

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
)

func TestARationBoundsEachMemberAndGroupUntilItsPeriodEnds(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := ration[string, string]{period: time.Hour, ofGroup: 3, ofMember: 2}
		got := func(group, member string) (count int) {
			for range 5 {
				if allowed, _ := r.take(group, member); allowed {
					count++
				}
			}
			return count
		}
		assert.Equal(t, []int{2, 1, 0, 2}, []int{got("ada", "a"), got("ada", "b"), got("ada", "c"), got("bob", "d")})
		assert.NotContains(t, r.byMember, "c")

		time.Sleep(time.Hour)
		assert.Equal(t, 2, got("ada", "a"))
	})
}
