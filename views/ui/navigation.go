package ui

import "strings"

// Addresses that several page groups link to.
const (
	DatabasesURL = "/dashboard/database"
	KeysURL      = "/dashboard/database/api-keys"
)

type navEntry struct {
	label string
	url   string
	icon  IconName
	// admin entries are shown to admins alone, under their own heading.
	admin bool
}

var navigation = []navEntry{
	{label: "Databases", url: DatabasesURL, icon: IconDatabase},
	{label: "API keys", url: KeysURL, icon: IconKey},
}

func navGroup(admin bool) []navEntry {
	var group []navEntry
	for _, entry := range navigation {
		if entry.admin == admin {
			group = append(group, entry)
		}
	}
	return group
}

// currentNavURL is the entry that path lies deepest under.
func currentNavURL(path string) string {
	var current string
	for _, entry := range navigation {
		if strings.HasPrefix(path+"/", entry.url+"/") && len(entry.url) > len(current) {
			current = entry.url
		}
	}
	return current
}
