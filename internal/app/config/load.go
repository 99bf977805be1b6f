package config

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"

	"github.com/cubbydb/cubby/internal/app"
	"github.com/cubbydb/cubby/internal/base/secret"
	"github.com/cubbydb/cubby/internal/engine"
	"github.com/cubbydb/cubby/internal/hosting/backupstore"
	"github.com/cubbydb/cubby/internal/hosting/disk"
	"github.com/cubbydb/cubby/internal/hosting/quota"
	"github.com/cubbydb/cubby/internal/people/account"
	"github.com/cubbydb/cubby/internal/supervisor"
)

const maxSpares = 100

// Load checks every setting, and names each bad one in its error.
func Load(f Flags) (Config, error) {
	r := &reader{}
	c := Config{
		Data:           f.Data,
		LogLevel:       read(r, "LOG_LEVEL", f.LogLevel, logLevel),
		Listen:         read(r, "LISTEN", f.Listen, listenAddress),
		PublicURL:      readIfSet(r, "PUBLIC_URL", f.PublicURL, origin),
		TrustedProxies: readIfSet(r, "TRUSTED_PROXIES", f.TrustedProxies, listOf(network)),
		Bind:           read(r, "BIND", f.Bind, ipAddress),
		DBHost:         readIfSet(r, "DB_HOST", f.DBHost, hostName),
		StoreURL:       readIfSet(r, "STORE_URL", f.StoreURL, adminURL(engine.Postgres)),
		SecretKey:      readIfSet(r, "SECRET_KEY", f.SecretKey, optional(secret.ParseKey)),
		OldSecretKeys:  readIfSet(r, "OLD_SECRET_KEYS", f.OldSecretKeys, listOf(secret.ParseKey)),
		Spares:         read(r, "SPARES", f.Spares, count),
		MaxConnections: readIfSet(r, "MAX_CONNECTIONS", f.MaxConnections, connections),
		LogBudget:      read(r, "LOG_BUDGET", f.LogBudget, quota.ParseSize),
		GatewayPorts:   readGatewayPorts(r, f),
		AdminPassword:  f.AdminPassword,
		Service:        readService(r, f),
		Engines:        readEngines(r, f),
	}
	if c.Spares > maxSpares {
		r.check("SPARES", fmt.Errorf("must be at most %d", maxSpares))
	}
	c.Certificate = readCertificate(r, f)
	checkSecrets(r, f)
	return c, errors.Join(r.problems...)
}

func readService(r *reader, f Flags) app.Settings {
	return app.Settings{
		Accounts: account.Policy{
			OpenSignup:     read(r, "SIGNUP", f.Signup, openOrClosed),
			WelcomeCredits: int64(read(r, "WELCOME_CREDITS", f.WelcomeCredits, count)),
		},
		QuotaInterval:    read(r, "QUOTA_INTERVAL", f.QuotaInterval, interval),
		DriftInterval:    read(r, "DRIFT_INTERVAL", f.DriftInterval, ParseDuration),
		StatementTimeout: read(r, "STATEMENT_TIMEOUT", f.StatementTimeout, ParseDuration),
		LogRetention:     read(r, "LOG_RETENTION", f.LogRetention, interval),
		Backups:          readBackups(r, f),
		RateLimit:        read(r, "RATE_LIMIT", f.RateLimit, count),
		Tiers:            readTiers(r, f),
		Extensions:       read(r, "EXTENSIONS", f.Extensions, extensions),

		IdleTransactionTimeout: read(r, "IDLE_TRANSACTION_TIMEOUT", f.IdleTransactionTimeout, ParseDuration),
		Disk:                   readDisk(r, f),

		AlertURL:     readIfSet(r, "ALERT_URL", f.AlertURL, webURL),
		AlertSecret:  readIfSet(r, "ALERT_SECRET", f.AlertSecret, alertSecret),
		HeartbeatURL: readIfSet(r, "HEARTBEAT_URL", f.HeartbeatURL, webURL),
	}
}

func readDisk(r *reader, f Flags) disk.Settings {
	settings := disk.Settings{Data: f.Data, MinFree: readIfSet(r, "MIN_FREE_DISK", f.MinFreeDisk, optional(quota.ParseSize))}
	if f.StoreURL == "" {
		settings.Store = supervisor.StoreFolder(f.Data)
	}
	return settings
}

func readBackups(r *reader, f Flags) backupstore.Policy {
	return backupstore.Policy{
		Dir:         cmp.Or(f.BackupDir, filepath.Join(f.Data, "backups")),
		Interval:    read(r, "BACKUP_INTERVAL", f.BackupInterval, ParseDuration),
		KeepManual:  max(read(r, "KEEP_MANUAL_BACKUPS", f.KeepManualBackups, count), 1),
		KeepDaily:   read(r, "KEEP_DAILY_BACKUPS", f.KeepDailyBackups, count),
		KeepDeleted: read(r, "KEEP_DELETED", f.KeepDeleted, count),
		DeletedFor:  read(r, "KEEP_DELETED_FOR", f.KeepDeletedFor, ParseDuration),
	}
}

func readTiers(r *reader, f Flags) quota.Tiers {
	return quota.Tiers{
		Free: quota.Limits{
			Slots:        read(r, "FREE_SLOTS", f.FreeSlots, count),
			StorageBytes: read(r, "FREE_STORAGE", f.FreeStorage, quota.ParseSize),
			Connections:  read(r, "FREE_CONNECTIONS", f.FreeConnections, connections),
		},
		Premium: quota.Limits{
			Slots:        read(r, "PREMIUM_SLOTS", f.PremiumSlots, count),
			StorageBytes: read(r, "PREMIUM_STORAGE", f.PremiumStorage, quota.ParseSize),
			Connections:  read(r, "PREMIUM_CONNECTIONS", f.PremiumConnections, connections),
		},
	}
}

func readCertificate(r *reader, f Flags) *supervisor.Certificate {
	if (f.TLSCert == "") != (f.TLSKey == "") {
		r.check("TLS_CERT", errors.New("and CUBBY_TLS_KEY go together"))
		return nil
	}
	return readIfSet(r, "TLS_CERT", f.TLSCert, func(path string) (*supervisor.Certificate, error) {
		return supervisor.LoadCertificate(path, f.TLSKey)
	})
}

func checkSecrets(r *reader, f Flags) {
	if f.AdminPassword != "" {
		r.check("ADMIN_PASSWORD", account.CheckPassword("password", f.AdminPassword))
	}
	if f.StoreURL != "" && f.SecretKey == "" {
		r.check("SECRET_KEY", errors.New("is required with CUBBY_STORE_URL; make one with: openssl rand -base64 32"))
	}
}
