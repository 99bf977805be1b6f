package cubbytest

import (
	"strings"
	"sync"
)

// tailBytes is how much output goes with a failure.
const tailBytes = 3000

// output collects what a process prints, across its runs.
type output struct {
	mu   sync.Mutex
	text strings.Builder
	// runStart is where the latest run begins in text.
	runStart int
	// seen is closed, and then nil, once the latest run has printed awaited.
	awaited string
	seen    chan struct{}
}

// expect starts a new run, and returns a channel that closes when it has printed text.
func (o *output) expect(text string) <-chan struct{} {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.runStart = o.text.Len()
	o.awaited = text
	o.seen = make(chan struct{})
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
	return text[max(0, len(text)-tailBytes):]
}
