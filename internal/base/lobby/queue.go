package lobby

import "slices"

// queue holds up to Capacity connections, oldest first.
type queue struct {
	visitors []*Visitor
	bySource map[string]int
}

// add makes room by closing the oldest connection of the address that has the most, so that a
// flood pushes out its own connections.
func (q *queue) add(v *Visitor) {
	if len(q.visitors) >= Capacity {
		evicted := slices.MaxFunc(q.visitors, func(a, b *Visitor) int { return q.bySource[a.source] - q.bySource[b.source] })
		q.remove(evicted)
		_ = evicted.socket.Close()
	}
	if q.bySource == nil {
		q.bySource = map[string]int{}
	}
	q.visitors = append(q.visitors, v)
	q.bySource[v.source]++
}

// remove reports whether v was in the queue.
func (q *queue) remove(v *Visitor) bool {
	i := slices.Index(q.visitors, v)
	if i < 0 {
		return false
	}
	q.visitors = slices.Delete(q.visitors, i, i+1)
	q.bySource[v.source]--
	if q.bySource[v.source] == 0 {
		delete(q.bySource, v.source)
	}
	return true
}
