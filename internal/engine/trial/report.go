package trial

import "slices"

// StepName is part of the API, and the store keeps it.
type StepName string

// The steps, in their order.
const (
	Create    StepName = "create"
	Write     StepName = "write"
	Isolation StepName = "isolation"
	Login     StepName = "login"
	NoGrowth  StepName = "no_growth"
	Lock      StepName = "lock"
	Rotate    StepName = "rotate"
	Size      StepName = "size"
	Backup    StepName = "backup"
	Drop      StepName = "drop"
)

var titles = map[StepName]string{
	Create:    "Create two tenants",
	Write:     "Write and read",
	Isolation: "Fail to reach each other",
	Login:     "Fail without a login",
	NoGrowth:  "Stop growth",
	Lock:      "Lock and unlock",
	Rotate:    "Rotate a password",
	Size:      "Measure the size",
	Backup:    "Back up and restore",
	Drop:      "Drop the tenants",
}

// Title says what the step does.
func (n StepName) Title() string { return titles[n] }

// Outcome is part of the API, and the store keeps it.
type Outcome string

// The outcomes.
const (
	Passed Outcome = "passed"
	Failed Outcome = "failed"
	// Breached is a failure in which someone reached a database that was not theirs.
	Breached Outcome = "breached"
	// Skipped follows a failure that leaves nothing to try.
	Skipped Outcome = "skipped"
)

// Step is how one step went.
type Step struct {
	Name    StepName `json:"name"`
	Outcome Outcome  `json:"outcome"`
	// Problem and Fix are set for a failure. Problem may quote the server, so it is for operators alone.
	Problem string `json:"problem,omitzero"`
	Fix     string `json:"fix,omitzero"`
}

// IsFailure is true of a breach too.
func (s Step) IsFailure() bool { return s.Outcome == Failed || s.Outcome == Breached }

// Explain gives a failure in whole sentences.
func (s Step) Explain() string {
	return "The step “" + s.Name.Title() + "” failed: " + s.Problem + ". " + s.Fix
}

// Report is a trial's steps.
type Report []Step

// Failures lists the steps that failed.
func (r Report) Failures() []Step {
	return slices.DeleteFunc(slices.Clone(r), func(s Step) bool { return !s.IsFailure() })
}

// Breach gives the first step in which tenants were not kept apart.
func (r Report) Breach() (Step, bool) {
	for _, step := range r {
		if step.Outcome == Breached {
			return step, true
		}
	}
	return Step{}, false
}

// ProvesIsolation is false for a breach, and also for a trial that could not tell.
func (r Report) ProvesIsolation() bool { return r.passed(Isolation) && r.passed(Login) }

// IsUndecided reports whether the trial could not tell if tenants are kept apart.
func (r Report) IsUndecided() bool {
	_, breached := r.Breach()
	return !breached && !r.ProvesIsolation()
}

// LeftNothing reports whether the tenants are known to be gone.
func (r Report) LeftNothing() bool { return r.passed(Drop) }

func (r Report) passed(name StepName) bool {
	return slices.ContainsFunc(r, func(s Step) bool { return s.Name == name && s.Outcome == Passed })
}
