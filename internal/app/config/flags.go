// Package config reads and checks the operator's settings.
package config

// Prefix starts the name of every setting's environment variable.
const Prefix = "CUBBY_"

// Flags are the settings as typed. Each is also an environment variable: --db-host is
// CUBBY_DB_HOST. They are all text, so that Load can name a bad one without quoting a secret.
// Each ${...} is one of EngineVariables.
type Flags struct {
	Data     string `group:"General" placeholder:"DIR" help:"Where local servers, the secret key and backups live. Default: the user's data directory, or /var/lib/cubby for root."`
	LogLevel string `group:"General" default:"info" help:"debug, info, warn or error. Requests are logged at debug."`

	Listen         string `group:"Network" default:"127.0.0.1:8080" help:"Address of the dashboard and the APIs."`
	PublicURL      string `group:"Network" placeholder:"URL" help:"The address that browsers use, behind a reverse proxy."`
	TrustedProxies string `group:"Network" placeholder:"CIDR,..." help:"Proxies whose X-Forwarded-* headers are believed."`
	Bind           string `group:"Network" default:"127.0.0.1" help:"Address that local engines and the gateway listen on."`
	DBHost         string `group:"Network" placeholder:"HOST" help:"Host in connection strings. Default: 127.0.0.1, or an external server's own host."`
	TLSCert        string `group:"Network" name:"tls-cert" placeholder:"FILE" help:"A PEM certificate chain, for HTTPS and for TLS on local engines and the gateway."`
	TLSKey         string `group:"Network" name:"tls-key" placeholder:"FILE" help:"Its private key."`
	MariadbPort    string `group:"Network" placeholder:"PORT" help:"Port of the local MariaDB. Default: ${mariadb_port}, or a free one that is remembered."`
	PostgresPort   string `group:"Network" placeholder:"PORT" help:"Port of the local PostgreSQL. Default: ${postgres_port}, likewise."`
	MongoPort      string `group:"Network" placeholder:"PORT" help:"Port of the bundled Mongo engine. Default: ${mongo_port}, likewise."`

	Engines          string `group:"Servers" default:"${engines}" help:"Engines on offer."`
	StoreURL         string `group:"Servers" placeholder:"URL" help:"An external PostgreSQL database for Cubby's own records. No local engine starts."`
	MariadbURL       string `group:"Servers" placeholder:"URL" help:"Admin URL of an external MariaDB."`
	PostgresURL      string `group:"Servers" placeholder:"URL" help:"Admin URL of an external PostgreSQL."`
	MongoURL         string `group:"Servers" placeholder:"URL" help:"Admin URL of a real MongoDB server or replica set."`
	Extensions       string `group:"Servers" default:"postgis,vector,pg_stat_statements" help:"PostgreSQL extensions that tenants may add, where the server has them, or none."`
	Spares           string `group:"Servers" default:"3" help:"PostgreSQL databases kept ready on each server, up to 100."`
	DriftInterval    string `group:"Servers" default:"15m" help:"How often servers are compared with the store, and repaired; 0 is never."`
	StatementTimeout string `group:"Servers" default:"30m" help:"How long a tenant's statement may run; 0 is for ever."`

	MinFreeDisk            string `group:"Limits" placeholder:"SIZE" help:"Free space below which growth stops. Default: the smaller of 2GiB and a third of the file system."`
	MaxConnections         string `group:"Limits" placeholder:"N" help:"Connections that each local SQL server takes from tenants. Default: from the machine's memory."`
	FreeConnections        string `group:"Limits" default:"30" help:"Connections to each SQL database on the Free tier."`
	PremiumConnections     string `group:"Limits" default:"100" help:"Connections to each SQL database on the Prime tier."`
	IdleTransactionTimeout string `group:"Limits" default:"1h" help:"How long a tenant's open transaction may be idle; 0 is for ever."`

	AlertURL     string `group:"Alerts" placeholder:"URL" help:"Gets a JSON POST when trouble starts, and when it ends."`
	AlertSecret  string `group:"Alerts" placeholder:"TEXT" help:"Signs alerts, as Standard Webhooks says."`
	HeartbeatURL string `group:"Alerts" placeholder:"URL" help:"Gets a GET every few minutes while nothing needs attention."`

	BackupDir         string `group:"Backups" placeholder:"DIR" help:"Where backups and uploads are kept. Replicas must share it. Default: backups in the data directory."`
	BackupInterval    string `group:"Backups" default:"24h" help:"The time between daily backups; 0 is never."`
	KeepManualBackups string `group:"Backups" default:"7" help:"On-demand backups kept for each database."`
	KeepDailyBackups  string `group:"Backups" default:"7" help:"Daily backups kept for each database."`
	KeepDeleted       string `group:"Backups" default:"10" help:"Deleted databases that each account can bring back; 0 erases them at once."`
	KeepDeletedFor    string `group:"Backups" default:"7d" help:"How long a deleted database can be brought back."`

	GatewayMariadbPort  string `group:"Gateway" placeholder:"PORT" help:"Port of the gateway for MariaDB. Default: ${mariadb_gateway_port}, or a free one that is remembered."`
	GatewayPostgresPort string `group:"Gateway" placeholder:"PORT" help:"Port of the gateway for PostgreSQL. Default: ${postgres_gateway_port}, likewise."`
	GatewayMongoPort    string `group:"Gateway" placeholder:"PORT" help:"Port of the gateway for MongoDB. Default: ${mongo_gateway_port}, likewise."`
	LogRetention        string `group:"Gateway" default:"30d" help:"How long the gateway's log is kept."`
	LogBudget           string `group:"Gateway" default:"2GiB" help:"How much log each owner's grants may keep before rows stop being captured."`

	SecretKey     string `group:"Secrets" placeholder:"BASE64" help:"32 bytes that encrypt stored passwords. Default: made once and kept in the data directory."`
	OldSecretKeys string `group:"Secrets" placeholder:"BASE64,..." help:"Earlier secret keys, while secrets are re-encrypted."`
	AdminPassword string `group:"Secrets" placeholder:"TEXT" help:"On an empty store, creates the user admin. Default: print a set-up link."`

	FreeSlots      string `group:"Accounts" default:"3" help:"Databases on the Free tier."`
	FreeStorage    string `group:"Accounts" default:"256MiB" help:"Storage on the Free tier."`
	PremiumSlots   string `group:"Accounts" default:"10" help:"Databases on the Prime tier."`
	PremiumStorage string `group:"Accounts" default:"5GiB" help:"Storage on the Prime tier."`
	Signup         string `group:"Accounts" default:"closed" help:"open lets people register."`
	WelcomeCredits string `group:"Accounts" default:"100" help:"Each new account's balance."`
	QuotaInterval  string `group:"Accounts" default:"60s" help:"How often sizes are measured."`
	RateLimit      string `group:"Accounts" default:"600" help:"API requests a minute for each account; 0 is off."`
}
