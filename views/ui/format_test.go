package ui

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
)

func TestSizesReadAsPeopleSayThem(t *testing.T) {
	for bytes, want := range map[int64]string{
		0: "0 B", 1023: "1023 B", 1024: "1 KiB", 1<<20 - 1: "1 MiB", 13002342: "12.4 MiB", 5 << 30: "5 GiB", 1 << 50: "1024 TiB",
	} {
		assert.Equal(t, want, sizeText(bytes))
	}
	assert.Equal(t, "13,002,342", grouped(13002342))
	assert.Equal(t, "-100", grouped(-100))
}

func TestTimesReadAsPeopleSayThem(t *testing.T) {
	now := time.Date(2026, time.May, 20, 12, 0, 0, 0, time.UTC)
	for offset, want := range map[time.Duration]string{
		-time.Second: "just now", -3 * time.Minute: "3 min ago", -30 * time.Hour: "30 h ago",
		72 * time.Hour: "in 3 days", -1000 * time.Hour: "8 Apr 2026",
	} {
		assert.Equal(t, want, timeText(now.Add(offset), now))
	}
}

func TestMeterSurvivesAZeroLimit(t *testing.T) {
	assert.Equal(t, 100, percentOf(0, 0))
	assert.Equal(t, 1, percentOf(1, 1<<30))
	assert.Equal(t, Failure, meterTone(4, 3))
}

func TestNavigationMarksTheDeepestEntry(t *testing.T) {
	assert.Equal(t, KeysURL, currentNavURL(KeysURL+"/new"))
	assert.Equal(t, DatabasesURL, currentNavURL(DatabasesURL+"/01HV/settings"))
	assert.Empty(t, currentNavURL(DatabasesURL+"s"))
}
