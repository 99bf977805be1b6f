package dashboard

import (
	"cmp"

	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/sharing/grant"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/views/shareview"
	"github.com/cubbydb/cubby/views/ui"
)

var levelChoices = []ui.Option{
	{Value: string(engine.Read), Label: "Read"},
	{Value: string(engine.Write), Label: "Read and write data"},
}

func viewOfGrant(g store.Grant) shareview.Grant {
	return shareview.Grant{
		ID:           g.ID,
		Username:     g.Username,
		DatabaseName: g.DatabaseName,
		Engine:       g.Engine,
		Level:        string(g.Level),
		GuardOnly:    grant.Guarded(g),
		Status:       grantStatus(g),
		Ended:        grant.Ended(g),
		ExpiresAt:    g.ExpiresAt,
		Queries:      g.QueryCount,
		Bytes:        g.BytesTransferred,
		MaxQueries:   g.MaxQueries,
		MaxBytes:     g.MaxBytes,
	}
}

var grantTones = map[grant.Status]ui.Tone{grant.Active: ui.Success, grant.Suspended: ui.Failure, grant.Spent: ui.Warning}

func grantStatus(g store.Grant) ui.Status {
	status := grant.StatusOf(g)
	return ui.Status{Tone: cmp.Or(grantTones[status], ui.Neutral), Label: ui.Capitalized(string(status))}
}
