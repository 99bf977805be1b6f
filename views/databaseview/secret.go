package databaseview

import (
	"strings"

	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/views/ui"
)

const (
	// placeholder stands for a hidden password. Unlike the mask that replaces it, a URL does not escape it.
	placeholder = "HIDDEN~PASSWORD"
	mask        = "••••••••••••"
)

func (d Database) revealed() bool { return d.Login.Password != "" }

// shownLogin is the login with the placeholder for a password that has not been revealed.
func (d Database) shownLogin() engine.Login {
	login := d.Login
	if !d.revealed() {
		login.Password = placeholder
	}
	return login
}

// secret describes text made from shownLogin. While it is masked, Copy fetches the named part.
func (d Database) secret(name, part, text string) ui.Copyable {
	if !strings.Contains(text, placeholder) {
		return ui.Copyable{Name: name, Text: text, Secret: d.revealed()}
	}
	return ui.Copyable{Name: name, Text: strings.ReplaceAll(text, placeholder, mask), From: d.url("/copy/" + part)}
}
