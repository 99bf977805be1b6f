package config

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"path/filepath"
	"slices"

	"github.com/cubbydb/cubby/internal/app"
	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/backupstore"
	"github.com/cubbydb/cubby/internal/hosting/quota"
	"github.com/cubbydb/cubby/internal/people/account"
	"github.com/cubbydb/cubby/internal/supervisor"
)

// Config is the settings, checked. A nil pointer or a zero port means that one was not set.
type Config struct {
	Data     string
	LogLevel slog.Level

	Listen         string
	PublicURL      string
	TrustedProxies []string
	Bind           string
	DBHost         string
	Certificate    *supervisor.Certificate

	StoreURL *dburl.URL
	// Engines holds those on offer.
	Engines []Engine
	Spares  int

	GatewayPorts map[engine.Kind]int
	LogBudget    int64

	SecretKey     *secret.Key
	OldSecretKeys []secret.Key
	AdminPassword string

	Service app.Settings
}

// Engine is the settings of one engine.
type Engine struct {
	Kind engine.Kind
	URL  *dburl.URL
	Port int
}

// Load checks every setting, and names each bad one in its error.
func Load(f Flags) (Config, error) {
	var problems []error
	r := reader{&problems}
	c := Config{
		Data:           f.Data,
		LogLevel:       read(r, "LOG_LEVEL", f.LogLevel, logLevel),
		Listen:         read(r, "LISTEN", f.Listen, listenAddress),
		PublicURL:      read(r, "PUBLIC_URL", f.PublicURL, origin),
		TrustedProxies: read(r, "TRUSTED_PROXIES", f.TrustedProxies, listOf(network)),
		Bind:           read(r, "BIND", f.Bind, ipAddress),
		DBHost:         read(r, "DB_HOST", f.DBHost, hostName),
		StoreURL:       read(r, "STORE_URL", f.StoreURL, adminURL(engine.Postgres)),
		SecretKey:      read(r, "SECRET_KEY", f.SecretKey, optional(secret.ParseKey)),
		OldSecretKeys:  read(r, "OLD_SECRET_KEYS", f.OldSecretKeys, listOf(secret.ParseKey)),
		Spares:         read(r, "SPARES", f.Spares, count),
		LogBudget:      read(r, "LOG_BUDGET", f.LogBudget, quota.ParseSize),
		GatewayPorts: map[engine.Kind]int{
			engine.MariaDB:  read(r, "GATEWAY_MARIADB_PORT", f.GatewayMariadbPort, port),
			engine.Postgres: read(r, "GATEWAY_POSTGRES_PORT", f.GatewayPostgresPort, port),
			engine.Mongo:    read(r, "GATEWAY_MONGO_PORT", f.GatewayMongoPort, port),
		},
		AdminPassword: f.AdminPassword,
		Service: app.Settings{
			Accounts: account.Policy{
				OpenSignup:     read(r, "SIGNUP", f.Signup, openOrClosed),
				WelcomeCredits: int64(read(r, "WELCOME_CREDITS", f.WelcomeCredits, count)),
			},
			QuotaInterval:    read(r, "QUOTA_INTERVAL", cmp.Or(f.QuotaInterval, "0"), interval),
			DriftInterval:    read(r, "DRIFT_INTERVAL", f.DriftInterval, ParseDuration),
			StatementTimeout: read(r, "STATEMENT_TIMEOUT", f.StatementTimeout, ParseDuration),
			LogRetention:     read(r, "LOG_RETENTION", cmp.Or(f.LogRetention, "0"), interval),
			Backups: backupstore.Policy{
				Dir:         cmp.Or(f.BackupDir, filepath.Join(f.Data, "backups")),
				Interval:    read(r, "BACKUP_INTERVAL", f.BackupInterval, ParseDuration),
				KeepManual:  max(read(r, "KEEP_MANUAL_BACKUPS", f.KeepManualBackups, count), 1),
				KeepDaily:   read(r, "KEEP_DAILY_BACKUPS", f.KeepDailyBackups, count),
				KeepDeleted: read(r, "KEEP_DELETED", f.KeepDeleted, count),
				DeletedFor:  read(r, "KEEP_DELETED_FOR", f.KeepDeletedFor, ParseDuration),
			},
			RateLimit: read(r, "RATE_LIMIT", f.RateLimit, count),
			Tiers: quota.Tiers{
				Free: quota.Limits{
					Slots:        read(r, "FREE_SLOTS", f.FreeSlots, count),
					StorageBytes: read(r, "FREE_STORAGE", f.FreeStorage, quota.ParseSize),
				},
				Premium: quota.Limits{
					Slots:        read(r, "PREMIUM_SLOTS", f.PremiumSlots, count),
					StorageBytes: read(r, "PREMIUM_STORAGE", f.PremiumStorage, quota.ParseSize),
				},
			},
		},
	}

	offered := read(r, "ENGINES", f.Engines, listOf(engineKind))
	c.Engines = slices.DeleteFunc([]Engine{
		r.engine(engine.MariaDB, "MARIADB", f.MariadbURL, f.MariadbPort),
		r.engine(engine.Postgres, "POSTGRES", f.PostgresURL, f.PostgresPort),
		r.engine(engine.Mongo, "MONGO", f.MongoURL, f.MongoPort),
	}, func(e Engine) bool { return !slices.Contains(offered, e.Kind) })

	if c.Spares > maxSpares {
		r.check("SPARES", fmt.Errorf("must be at most %d", maxSpares))
	}
	if (f.TLSCert == "") != (f.TLSKey == "") {
		r.check("TLS_CERT", errors.New("and CUBBY_TLS_KEY go together"))
	} else {
		c.Certificate = read(r, "TLS_CERT", f.TLSCert, func(path string) (*supervisor.Certificate, error) { return supervisor.LoadCertificate(path, f.TLSKey) })
	}
	if f.AdminPassword != "" {
		r.check("ADMIN_PASSWORD", account.CheckPassword("password", f.AdminPassword))
	}
	if f.StoreURL != "" && f.SecretKey == "" {
		r.check("SECRET_KEY", errors.New("is required with CUBBY_STORE_URL; make one with: openssl rand -base64 32"))
	}
	return c, errors.Join(problems...)
}

func (r reader) engine(kind engine.Kind, name, url, listenPort string) Engine {
	return Engine{
		Kind: kind,
		URL:  read(r, name+"_URL", url, adminURL(kind)),
		Port: read(r, name+"_PORT", listenPort, port),
	}
}

// PublicHost is the host at which clients reach what listens on Bind.
func (c Config) PublicHost() string {
	if net.ParseIP(c.Bind).IsUnspecified() {
		return cmp.Or(c.DBHost, "127.0.0.1")
	}
	return cmp.Or(c.DBHost, c.Bind)
}
