package ui

import (
	"cmp"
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

// Get is the value of one input.
func (f FormState) Get(name string) string { return f.Values.Get(name) }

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

// Option is one choice of a Select.
type Option struct {
	Value string
	Label string
}

func (in Input) id() string     { return "field-" + in.Name }
func (in Input) noteID() string { return in.id() + "-note" }
func (in Input) kind() string   { return cmp.Or(in.Type, "text") }

// Prefilled is a form that starts with one value.
func Prefilled(name, value string) FormState { return FormState{Values: url.Values{name: {value}}} }

// Options makes choices that read as their values.
func Options(values []string) (options []Option) {
	for _, value := range values {
		options = append(options, Option{value, value})
	}
	return options
}
