package dashboard

import (
	"github.com/cubbydb/cubby/internal/engine/trial"
	"github.com/cubbydb/cubby/internal/hosting/fleet"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/views/adminview"
	"github.com/cubbydb/cubby/views/ui"
)

func viewOfServer(s fleet.Status) adminview.Server {
	server := adminview.Server{
		ID:          s.ID,
		Title:       s.Title(),
		Engine:      s.Engine,
		Configured:  s.Configured,
		Address:     hostPort(s.Host, s.Port),
		Status:      serverStatus(s),
		Databases:   int64(s.Databases),
		Capacity:    int64(s.Capacity),
		Trial:       viewOfTrial(s.Trial),
		Connections: ui.Allowance{Used: int64(s.Connections.Used), Limit: int64(s.Connections.Max)},
	}
	if s.Problem != nil {
		server.Problem = s.Problem.Error()
	}
	return server
}

func serverStatus(s fleet.Status) ui.Status {
	switch {
	case s.Problem != nil:
		return ui.Status{Tone: ui.Failure, Label: "Down"}
	case s.Trial.Breached:
		return ui.Status{Tone: ui.Failure, Label: "Unsafe"}
	case s.Connections.Full():
		return ui.Status{Tone: ui.Failure, Label: "Full"}
	case s.LowOnDisk:
		return ui.Status{Tone: ui.Warning, Label: "Low on disk"}
	case s.Draining:
		return ui.Status{Tone: ui.Warning, Label: "Draining"}
	}
	return ui.Status{Tone: ui.Success, Label: "Up"}
}

var stepStatuses = map[trial.Outcome]ui.Status{
	trial.Passed:   {Tone: ui.Success, Label: "Passed"},
	trial.Failed:   {Tone: ui.Failure, Label: "Failed"},
	trial.Breached: {Tone: ui.Failure, Label: "Failed"},
	trial.Skipped:  {Tone: ui.Neutral, Label: "Skipped"},
}

func viewOfTrial(t store.ServerTrial) adminview.Trial {
	view := adminview.Trial{At: orNever(t.TriedAt), Breached: t.Breached, Status: stepStatuses[trial.Passed]}
	if t.Failed() {
		view.Status = stepStatuses[trial.Failed]
	}
	for _, step := range t.Steps {
		view.Steps = append(view.Steps, adminview.TrialStep{
			Title: step.Name.Title(), Status: stepStatuses[step.Outcome], Problem: step.Problem, Fix: step.Fix,
		})
	}
	return view
}

// trialFindings lists the steps that failed, for the top of the findings.
func trialFindings(servers []fleet.Status) []adminview.Finding {
	var findings []adminview.Finding
	for _, server := range servers {
		for _, step := range server.Trial.Steps.Failures() {
			findings = append(findings, adminview.Finding{
				Subject: string(step.Name),
				Server:  server.Title(),
				Kind:    ui.Status{Tone: ui.Failure, Label: string(store.FindingTrial)},
				Detail:  step.Explain(),
				FoundAt: orNever(server.Trial.TriedAt),
			})
		}
	}
	return findings
}

var findingTones = map[store.FindingKind]ui.Tone{
	store.FindingVanished: ui.Failure,
	store.FindingUnknown:  ui.Warning,
	store.FindingDrifted:  ui.Warning,
	store.FindingRepaired: ui.Success,
}

// viewOfFinding names the finding's server if that is among servers.
func viewOfFinding(f store.Finding, servers []fleet.Status) adminview.Finding {
	finding := adminview.Finding{
		Subject: f.Subject,
		Kind:    ui.Status{Tone: findingTones[f.Kind], Label: string(f.Kind)},
		Detail:  f.Detail,
		FoundAt: f.FoundAt,
	}
	for _, server := range servers {
		if server.ID == f.ServerID {
			finding.Server = server.Title()
		}
	}
	return finding
}
