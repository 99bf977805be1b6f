package engine

import (
	"net/url"
	"regexp"
)

// Descriptor holds every fact that differs by engine and needs no server. Each engine's is in a
// file of its own. What does need a server is the engine's provisioner, an Engine.
type Descriptor struct {
	Kind Kind
	// Title is the name that people write, and Alias a second name that the API accepts.
	Title, Alias string
	// Letter marks the engine in the names of databases and users.
	Letter string

	// Scheme starts a connection string, and Query ends it.
	Scheme, Query string
	// Port is where clients look first, and GatewayPort where the gateway listens unless that is taken.
	Port, GatewayPort int
	// ExternalQuery gives the parameters of the URL of a database that an admin has registered.
	ExternalQuery func(External) url.Values

	// HasDocuments is set if the engine's sessions are Documents.
	HasDocuments bool
	// RaiseConnections tells an operator how to let a server take %d connections. It is empty
	// for an engine on which Cubby does not limit a database's connections.
	RaiseConnections string
	Collations       Collations
	// BackupSuffix ends the name of a downloaded backup, before ".gz".
	BackupSuffix string
	// DumpSignature matches the start of the engine's dumps.
	DumpSignature *regexp.Regexp

	// Shell gives the command that opens the engine's interactive client, on a connection string
	// that is given both in parts and whole.
	Shell func(parts Login, connectionString string) Shell
	// Snippets hold the placeholders that Login.Snippets fills in. The first is the command line.
	Snippets []Snippet
	// Frameworks hold those that Login.Frameworks fills in.
	Frameworks []Framework
	// TLSOptions tell the clients in both to use TLS, where the connection string cannot.
	TLSOptions []TLSOption
	Wording    Wording
}

// descriptors lists every engine, the default first.
var descriptors = []*Descriptor{&mariaDBDescriptor, &postgresDescriptor, &mongoDescriptor}

// External is how a registered database asks to be reached.
type External struct {
	// SSLMode is one of SSLModes.
	SSLMode string
	// AuthSource is the database that holds a MongoDB user.
	AuthSource string
}

// SSLModes are libpq's, which serve for every engine. The first is the default.
var SSLModes = []string{"prefer", "disable", "allow", "require", "verify-ca", "verify-full"}

// Shell is a client's command. Its password is in Env, since anyone can read a command line.
type Shell struct {
	Program   string
	Args, Env []string
}

// Wording is how the dashboard speaks of an engine.
type Wording struct {
	// Icon is an outline, as SVG path data on a 24 by 24 grid.
	Icon string
	// Blurb stands under the engine's name in the create form.
	Blurb string
	// Tables is the engine's word for them.
	Tables       string
	ExampleQuery string
	// Imports says which files an import takes.
	Imports string
	// DeleteHint is what a tenant over quota must run before it can delete rows, if anything.
	DeleteHint string
	// ForceHint says what forcing does when a table is emptied or dropped, if anything.
	ForceHint string
}
