package app

import (
	"context"
	"time"
)

const storeProbeTimeout = 2 * time.Second

// StoreAnswers reports whether the store is up, without which nothing works.
func (s *Set) StoreAnswers(ctx context.Context) bool {
	ctx, cancel := context.WithTimeout(ctx, storeProbeTimeout)
	defer cancel()
	return s.store.Ping(ctx) == nil
}
