package keyview

import "strings"

func listCommand(baseURL, key string) string {
	// The base URL can come from the Host header, so it is quoted for the shell.
	url := strings.ReplaceAll(baseURL+"/api/v1/db/databases", "'", `'\''`)
	return "curl '" + url + "' \\\n  -H \"Authorization: Bearer " + key + `"`
}

func createCommand(baseURL, key string) string {
	return listCommand(baseURL, key) + " \\\n  -d '{\"name\": \"my-app\"}'"
}
