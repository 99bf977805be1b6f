package dashboard

import (
	"slices"

	"github.com/cubbydb/cubby/internal/action/caller"
	"github.com/cubbydb/cubby/internal/people/account"
	"github.com/cubbydb/cubby/internal/store"
	"github.com/cubbydb/cubby/views/accountview"
	"github.com/cubbydb/cubby/views/adminview"
	"github.com/cubbydb/cubby/views/ui"
)

var passwordRule = ui.PasswordRule{MinLength: account.MinPasswordLength}

func viewOfCaller(by caller.Caller) ui.Viewer {
	return ui.Viewer{Name: by.Account.Username, Plan: by.Account.Tier.Title(), Rank: rankOf(by)}
}

func rankOf(by caller.Caller) ui.Rank {
	switch {
	case by.IsAdmin():
		return ui.Admin
	case by.IsObserver():
		return ui.Observer
	}
	return ui.Member
}

func viewOfSession(s store.Session, by caller.Caller) accountview.Session {
	return accountview.Session{
		ID:        s.ID,
		UserAgent: s.UserAgent,
		Address:   s.Address,
		CreatedAt: s.CreatedAt,
		Current:   s.ID == by.SessionID(),
	}
}

func viewOfUser(a store.Account) adminview.User {
	return adminview.User{
		ID:        a.ID,
		Username:  a.Username,
		Status:    userStatus(a),
		Suspended: a.Suspended,
		Roles:     texts(a.Roles),
		Tier:      a.Tier.Title(),
		Credits:   a.Credits,
		CreatedAt: a.CreatedAt,
	}
}

func userStatus(a store.Account) ui.Status {
	switch {
	case a.Suspended:
		return ui.Status{Tone: ui.Failure, Label: "Suspended"}
	case !a.DatabaseApp:
		return ui.Status{Tone: ui.Warning, Label: "Barred"}
	case a.OverQuota:
		return ui.Status{Tone: ui.Warning, Label: "Over quota"}
	case a.MustChangePassword:
		return ui.Status{Tone: ui.Neutral, Label: "Initial password"}
	}
	return ui.Status{Tone: ui.Success, Label: "Active"}
}

func userChoices() adminview.UserChoices {
	roles := viewsOf(store.Roles, viewOfRole)
	slices.Reverse(roles) // The form starts with the role that may do least.
	return adminview.UserChoices{Roles: roles, Tiers: viewsOf(store.Tiers, viewOfTier)}
}

var roleHints = map[store.Role]string{
	store.RoleConnector: "An ordinary member.",
	store.RoleViewer:    "Reads everyone's activity.",
	store.RoleAdmin:     "Runs the service.",
}

func viewOfRole(role store.Role) ui.Option {
	return ui.Option{Value: string(role), Label: ui.Capitalized(string(role)), Hint: roleHints[role]}
}

func viewOfTier(tier store.Tier) ui.Option {
	return ui.Option{Value: string(tier), Label: tier.Title()}
}
