package gateway

import (
	"sync"
	"time"
)

// ration allows so much in each period to a group, and so much of that to each of its members. It
// remembers only those that it has allowed something, which bounds its size too.
type ration[Group, Member comparable] struct {
	period            time.Duration
	ofGroup, ofMember int

	mu       sync.Mutex
	renewed  time.Time
	byGroup  map[Group]int
	byMember map[Member]int
}

// take also reports whether that was the last that the member gets in this period.
func (r *ration[Group, Member]) take(group Group, member Member) (allowed, last bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if time.Since(r.renewed) >= r.period {
		r.renewed = time.Now()
		r.byGroup = map[Group]int{}
		r.byMember = map[Member]int{}
	}
	left := min(r.ofGroup-r.byGroup[group], r.ofMember-r.byMember[member])
	if left == 0 {
		return false, false
	}
	r.byGroup[group]++
	r.byMember[member]++
	return true, left == 1
}
