package config

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/cubbydb/cubby/internal/hosting/quota"
)

func TestDurationSpellings(t *testing.T) {
	for text, want := range map[string]time.Duration{
		"90":       90 * time.Second,
		"1s":       time.Second,
		"1h30m":    90 * time.Minute,
		"1h 30min": 90 * time.Minute,
		"30d":      30 * day,
		"2 Weeks":  14 * day,
		"1.5h":     90 * time.Minute,
		"500ms":    time.Second / 2,
		"0":        0,
	} {
		got, err := ParseDuration(text)
		assert.NoError(t, err, text)
		assert.Equal(t, want, got, text)
	}
	for _, text := range []string{"-1s", "soon", "1h30", "1,5h", "1 month", "99999999d", "."} {
		_, err := ParseDuration(text)
		assert.Error(t, err, text)
	}
}

func TestSizeSpellings(t *testing.T) {
	for text, want := range map[string]int64{
		"256MiB":  256 << 20,
		"256 mib": 256 << 20,
		"1.5GB":   1_500_000_000,
		"5Gi":     5 << 30,
		"1M":      1_000_000,
		"42":      42,
	} {
		got, err := quota.ParseSize(text)
		assert.NoError(t, err, text)
		assert.Equal(t, want, got, text)
	}
	for _, text := range []string{"-1", "1,5GB", "lots", "2PiB"} {
		_, err := quota.ParseSize(text)
		assert.Error(t, err, text)
	}
}
