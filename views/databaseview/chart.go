package databaseview

import (
	"fmt"
	"strings"
	"time"
)

// These are the chart's own units, since it is stretched to its box.
const (
	chartWidth  = 1000.0
	chartHeight = 100.0
	// The line keeps clear of the edges, which would clip it.
	peakY = 7.0
	zeroY = chartHeight - 1
)

// SizePoint is a size that held from a time until the next point.
type SizePoint struct {
	At    time.Time
	Bytes int64
}

// chart is sizes over time as a line of steps, since a size holds until the next is measured.
type chart struct {
	// line and area are SVG path data.
	line, area string
	peak       int64
	since      time.Time
}

// newChart needs at least one point.
func newChart(history []SizePoint, now time.Time) chart {
	c := chart{since: history[0].At}
	for _, point := range history {
		c.peak = max(c.peak, point.Bytes)
	}
	span := max(now.Sub(c.since), time.Minute)
	x := func(at time.Time) float64 { return chartWidth * float64(at.Sub(c.since)) / float64(span) }
	y := func(bytes int64) float64 { return zeroY - (zeroY-peakY)*float64(bytes)/float64(max(c.peak, 1)) }

	var line strings.Builder
	fmt.Fprintf(&line, "M0 %.1f", y(history[0].Bytes))
	for _, point := range history[1:] {
		fmt.Fprintf(&line, "H%.1fV%.1f", x(point.At), y(point.Bytes))
	}
	c.line = fmt.Sprintf("%sH%.0f", line.String(), chartWidth)
	c.area = fmt.Sprintf("%sV%.0fH0Z", c.line, chartHeight)
	return c
}
