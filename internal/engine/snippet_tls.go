package engine

import "cmp"

// TLSOption is a placeholder that is empty unless a server's admin URL asks for TLS.
type TLSOption struct {
	Placeholder string
	// Encrypt takes any certificate. Verify, if it differs, trusts the authorities that the system does.
	Encrypt, Verify string
}

func (o TLSOption) text(tls TLS) string {
	switch tls {
	case TLSOptional:
		return ""
	case TLSPublic:
		return cmp.Or(o.Verify, o.Encrypt)
	default:
		return o.Encrypt
	}
}

func (l Login) tlsPlaceholders() []string {
	var pairs []string
	for _, option := range l.Kind.Descriptor().TLSOptions {
		pairs = append(pairs, option.Placeholder, option.text(l.Route.TLS))
	}
	return pairs
}

// postgresTLSOptions say "require", as the connection string does. Node's pg alone reads that as "verify-full".
var postgresTLSOptions = []TLSOption{
	{Placeholder: "{cli-tls}", Encrypt: "PGSSLMODE=require "},
	{Placeholder: "{node-tls}", Encrypt: "?sslmode=no-verify", Verify: "?sslmode=verify-full"},
	{Placeholder: "{jdbc-tls}", Encrypt: "?sslmode=require"},
	{Placeholder: "{django-tls}", Encrypt: "\n        " + `"OPTIONS": {"sslmode": "require"},`},
	{Placeholder: "{rails-tls}", Encrypt: "\n  sslmode: require"},
	{Placeholder: "{laravel-tls}", Encrypt: "\n# Set 'sslmode' => 'require' in config/database.php."},
	// These three are in snippets that MariaDB shares, and here the connection string says it all.
	{Placeholder: "{prisma-tls}"},
	{Placeholder: "{python-tls-import}"},
	{Placeholder: "{sqlalchemy-tls}"},
}

var mariaDBTLSOptions = []TLSOption{
	{Placeholder: "{cli-tls}", Encrypt: " --ssl --skip-ssl-verify-server-cert", Verify: " --ssl --ssl-verify-server-cert"},
	{
		Placeholder: "{node-tls}",
		Encrypt:     ", ssl: { rejectUnauthorized: false }",
		Verify:      ", ssl: { verifyIdentity: true }",
	},
	{Placeholder: "{python-tls-import}", Verify: "import ssl\n"},
	{
		Placeholder: "{python-tls}",
		Encrypt:     "\n    " + `ssl={"check_hostname": False},`,
		Verify:      "\n    ssl=ssl.create_default_context(),",
	},
	{Placeholder: "{go-tls}", Encrypt: "&tls=skip-verify", Verify: "&tls=true"},
	// Version 2 of the driver would ignore sslMode, and connect in plain text.
	{Placeholder: "{jdbc-tls}", Encrypt: "?useSsl=true&trustServerCertificate=true", Verify: "?useSsl=true"},
	{Placeholder: "{prisma-tls}", Encrypt: "?sslaccept=accept_invalid_certs", Verify: "?sslaccept=strict"},
	{
		Placeholder: "{django-tls}",
		Encrypt:     "\n            " + `"ssl_mode": "REQUIRED",`,
		Verify:      "\n            " + `"ssl_mode": "VERIFY_IDENTITY",`,
	},
	{Placeholder: "{rails-tls}", Encrypt: "\n  ssl_mode: required", Verify: "\n  ssl_mode: verify_identity"},
	// Laravel's own config/database.php turns TLS on only with a file of authorities.
	{
		Placeholder: "{laravel-tls}",
		Encrypt:     "\n# Get this certificate from whoever runs Cubby.\nMYSQL_ATTR_SSL_CA=/path/to/server-ca.pem",
		Verify:      "\nMYSQL_ATTR_SSL_CA=/etc/ssl/certs/ca-certificates.crt",
	},
	{
		Placeholder: "{sqlalchemy-tls}",
		Encrypt:     `, connect_args={"ssl": {"check_hostname": False}}`,
		Verify:      `, connect_args={"ssl": ssl.create_default_context()}`,
	},
}
