package databaseview

import (
	"fmt"
	"strings"
	"time"

	"github.com/cubbydb/cubby/internal/store"
)

// The chart's own units. It is stretched to its box.
const chartWidth, chartHeight = 1000.0, 100.0

// chart is sizes over time as a line of steps, since a size holds until the next is measured.
type chart struct {
	line, area string
	peak       int64
	since      time.Time
}

func newChart(history []store.SizePoint, now time.Time) chart {
	c := chart{since: history[0].At}
	for _, point := range history {
		c.peak = max(c.peak, point.Bytes)
	}
	span := max(now.Sub(c.since), time.Minute)
	y := func(bytes int64) float64 {
		return chartHeight - 1 - (chartHeight-8)*float64(bytes)/float64(max(c.peak, 1))
	}
	var line strings.Builder
	fmt.Fprintf(&line, "M0 %.1f", y(history[0].Bytes))
	for _, point := range history[1:] {
		fmt.Fprintf(&line, "H%.1fV%.1f", chartWidth*float64(point.At.Sub(c.since))/float64(span), y(point.Bytes))
	}
	c.line = fmt.Sprintf("%sH%.0f", line.String(), chartWidth)
	c.area = fmt.Sprintf("%sV%.0fH0Z", c.line, chartHeight)
	return c
}
