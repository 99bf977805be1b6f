package cubbytest

import (
	"strings"
	"sync"
)

// output collects what a process prints, across its runs.
type output struct {
	mu       sync.Mutex
	text     strings.Builder
	runStart int
	awaited  string
	seen     chan struct{}
}

// expect starts a new run, and returns a channel that closes when it has printed text.
func (o *output) expect(text string) <-chan struct{} {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.runStart, o.awaited, o.seen = o.text.Len(), text, make(chan struct{})
	return o.seen
}

func (o *output) Write(p []byte) (int, error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.text.Write(p)
	if o.seen != nil && strings.Contains(o.text.String()[o.runStart:], o.awaited) {
		close(o.seen)
		o.seen = nil
	}
	return len(p), nil
}

func (o *output) String() string {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.text.String()
}

func (o *output) latest() string {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.text.String()[o.runStart:]
}

func (o *output) tail() string {
	text := o.latest()
	return text[max(0, len(text)-3000):]
}
