package engine

import "context"

// SettingsHost is a Host on whose servers a tenant can give its user settings, such as a search path.
type SettingsHost interface {
	// ShareSettings gives a guest's later connections the settings that the tenant's user has now,
	// except those that bear on what a guest may do. A guest that does not exist is left alone.
	ShareSettings(ctx context.Context, t Tenant, guest string) error
}
