package accessapi

import (
	"github.com/gofiber/fiber/v2"

	"github.com/cubbydb/cubby/internal/engine/trial"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/web/reply"
	"github.com/cubbydb/cubby/web/request"
)

type trialJSON struct {
	Passed   bool            `json:"passed"`
	Breached bool            `json:"breached"`
	TriedAt  instant         `json:"tried_at"`
	Steps    []trialStepJSON `json:"steps"`
}

type trialStepJSON struct {
	Name    trial.StepName `json:"name"`
	Outcome trial.Outcome  `json:"outcome"`
	Problem string         `json:"problem,omitempty"`
	Fix     string         `json:"fix,omitempty"`
}

func toTrialJSON(t store.ServerTrial) *trialJSON {
	if t.TriedAt == nil {
		return nil
	}
	steps := reply.Each(t.Steps, func(step trial.Step) trialStepJSON { return trialStepJSON(step) })
	return &trialJSON{Passed: !t.Failed(), Breached: t.Breached, TriedAt: instant(*t.TriedAt), Steps: steps}
}

func (a api) tryServer(c *fiber.Ctx) error {
	server, err := a.Servers.Try(c.UserContext(), request.Caller(c), request.ID(c))
	if err != nil {
		return err
	}
	return c.JSON(toServerJSON(server))
}
