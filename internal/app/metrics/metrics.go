// Package metrics describes a replica and the installation in Prometheus's text format.
package metrics

import (
	"cmp"
	"context"
	"io"
	"strconv"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/common/expfmt"

	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/hosting/fleet"
	"github.com/cubbydb/cubby/internal/store"
)

// Service gathers the metrics.
type Service struct {
	store    *store.Store
	fleet    *fleet.Service
	process  *prometheus.Registry
	requests *prometheus.HistogramVec
}

// NewService makes the service.
func NewService(st *store.Store, servers *fleet.Service) *Service {
	s := &Service{store: st, fleet: servers, process: prometheus.NewRegistry()}
	s.requests = prometheus.NewHistogramVec(prometheus.HistogramOpts{
		Name: "cubby_http_request_duration_seconds", Help: "How long this replica took to answer.",
		Buckets: []float64{.001, .005, .025, .1, .5, 2.5, 10},
	}, []string{"route", "status"})
	s.process.MustRegister(s.requests, collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	return s
}

// CountRequest records an answer. route is a pattern, so that callers cannot make new series.
func (s *Service) CountRequest(route string, status int, took time.Duration) {
	s.requests.WithLabelValues(route, strconv.Itoa(status)).Observe(took.Seconds())
}

// Write gives admins every metric.
func (s *Service) Write(ctx context.Context, by caller.Caller, w io.Writer) error {
	servers, err := s.fleet.List(ctx, by)
	if err != nil {
		return err
	}
	backlog, err := s.store.Backlog(ctx)
	if err != nil {
		return err
	}
	now := prometheus.NewRegistry()
	gauge := func(name, help string, value int, labels prometheus.Labels) {
		now.MustRegister(prometheus.NewGaugeFunc(prometheus.GaugeOpts{Name: name, Help: help, ConstLabels: labels}, func() float64 { return float64(value) }))
	}
	gauge("cubby_pending_changes", "Databases whose server has not caught up with the store.", backlog.Changes, nil)
	gauge("cubby_pending_operations", "Long work that is queued or running.", backlog.Operations, nil)
	gauge("cubby_findings", "Differences between the servers and the store that still stand.", backlog.Findings, nil)
	for _, server := range servers {
		labels, up := prometheus.Labels{"server": server.ID.UUID(), "engine": string(server.Engine)}, 0
		if server.Problem == nil {
			up = 1
		}
		gauge("cubby_server_up", "Whether this replica reaches the server.", up, labels)
		gauge("cubby_server_databases", "Databases on the server.", server.Databases, labels)
		gauge("cubby_server_capacity", "Databases that the server may hold.", server.Capacity, labels)
	}
	families, err := prometheus.Gatherers{s.process, now}.Gather()
	for _, family := range families {
		_, writeErr := expfmt.MetricFamilyToText(w, family)
		err = cmp.Or(err, writeErr)
	}
	return err
}
