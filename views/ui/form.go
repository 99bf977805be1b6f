package ui

import (
	"cmp"
	"fmt"
	"net/url"
)

// FormState is what was typed into a form, and what was wrong with it. The zero value is a blank form.
type FormState struct {
	Values url.Values
	// Error is shown beside ErrorField, or above the form when that is empty.
	Error      string
	ErrorField string
	// Remedy, if set, is the page that gets past the error.
	Remedy Link
}

// Prefilled is a form that starts with one value.
func Prefilled(name, value string) FormState { return FormState{Values: url.Values{name: {value}}} }

// Get is the value of one input.
func (f FormState) Get(name string) string { return f.Values.Get(name) }

// errorOn is the error to show beside an input. The empty name stands for the form as a whole.
func (f FormState) errorOn(name string) string {
	if f.ErrorField != name {
		return ""
	}
	return Sentence(f.Error)
}

// Input describes a Field, Select or Checkbox.
type Input struct {
	Name  string
	Label string
	Hint  string
	// Type is an HTML input type; "text" when empty.
	Type         string
	Placeholder  string
	Autocomplete string
	Required     bool
	Autofocus    bool
}

func (in Input) id() string     { return "field-" + in.Name }
func (in Input) noteID() string { return in.id() + "-note" }
func (in Input) kind() string   { return cmp.Or(in.Type, "text") }

// PasswordRule is what a new password must satisfy.
type PasswordRule struct{ MinLength int }

// Hint stands under the input for a new password.
func (r PasswordRule) Hint() string { return fmt.Sprintf("At least %d characters.", r.MinLength) }

// Option is one choice of a Select or of Checkboxes.
type Option struct {
	Value string
	Label string
	// Hint is shown only beside a checkbox.
	Hint string
}

// Options makes choices that read as their values.
func Options(values []string) []Option {
	var options []Option
	for _, value := range values {
		options = append(options, Option{Value: value, Label: value})
	}
	return options
}
