package sqltext

import "github.com/cubbydb/cubby/internal/base/fault"

// OneDatabase follows which database a dump says it is of, and refuses a second.
type OneDatabase struct {
	Name string
	used bool
}

// Use notes that the dump has put something in its database.
func (d *OneDatabase) Use() { d.used = true }

// Switch notes that the dump names a database. It fails if the dump has already put something in another.
func (d *OneDatabase) Switch(line int, name string) error {
	if d.used && name != d.Name {
		return fault.New(fault.Invalid, "Line %d: the dump goes on to another database, %.100s. An import takes one.", line, name)
	}
	d.Name = name
	return nil
}
