// Package ui is the dashboard's kit: the frames that pages sit in, and the parts they are made of.
//
// Every view takes plain values: the dashboard's handlers decide what holds and what is allowed.
//
// A page is a View. Its body starts with a PageHeader and stacks Panels, Tables and the like. An action
// that asks something first is a View too, whose body is a Dialog or a Confirm: DialogLink opens it over
// the page, and without JavaScript it is a page of its own. Every change is posted by a Form.
package ui
