package trial

import (
	"context"
	"errors"

	"github.com/cubbydb/cubby/internal/engine"
)

// fixes tell an operator what most often lies behind each step's failure.
var fixes = map[engine.Kind]map[StepName]string{
	engine.Postgres: {
		Create: "Give the admin CREATEDB and CREATEROLE, and let it into every database in pg_hba.conf. " +
			"Use the server's own port, not a pooler's, and no password check that refuses a hashed password.",
		Write: "Cubby logs in as its tenants too. Let them in from its address, " +
			"with a line in pg_hba.conf such as: host all all ADDRESS scram-sha-256",
		Isolation: "Remove whatever gives new roles more rights, or opens new databases to PUBLIC.",
		Login:     "In pg_hba.conf, replace trust with scram-sha-256, then run: SELECT pg_reload_conf()",
		NoGrowth:  postgresModes,
		Lock:      postgresModes,
		Rotate: "Have pg_hba.conf check tenants' passwords with scram-sha-256, " +
			"and let the admin end their sessions: GRANT pg_signal_backend TO ADMIN",
		Size: "Let the admin call pg_database_size.",
		Backup: "Install a pg_dump on Cubby's machine that is no older than the server, " +
			"and have pg_hba.conf let in every role, since each backup has a login of its own.",
		Drop: "End the sessions that are in the trial's databases, such as a monitor's. Cubby keeps trying to drop them.",
	},
	engine.MariaDB: {
		Create: "Give the admin CREATE USER, and ALL with GRANT OPTION on `um\\_%`.*. " +
			"With a password validation plugin, set strict_password_validation=OFF, since Cubby sends only hashes.",
		Write: "Remove the anonymous users, who match before a tenant does (DROP USER ''@'localhost'), " +
			"and switch read_only off. With require_secure_transport, give the URL tls=true.",
		Isolation: "Run SHOW GRANTS FOR PUBLIC, look in mysql.db for rows with an empty user, " +
			"and revoke every right that reaches databases named um_….",
		Login:    "Remove the anonymous users (DROP USER ''@'%'), and do not start the server with skip-grant-tables.",
		NoGrowth: "Give the admin GRANT OPTION on `um\\_%`.*, and revoke what PUBLIC has there.",
		Lock:     "Give the admin CREATE USER, PROCESS and CONNECTION ADMIN, so that it can end a tenant's connections.",
		Rotate:   "Give the admin CREATE USER, PROCESS and CONNECTION ADMIN, so that it can end a tenant's connections.",
		Size: "Give the admin PROCESS. Set innodb_file_per_table=ON, default_storage_engine=InnoDB and " +
			"enforce_storage_engine=InnoDB, or tables escape the quota.",
		Backup: "Give the admin SELECT on mysql.*, and keep max_allowed_packet at 16M or more.",
		Drop:   "End the sessions that are in the trial's databases. Cubby keeps trying to drop them.",
	},
	engine.Mongo: {
		Create:    "Give the admin the role root, and keep a majority of the replica set up. Atlas does not allow such users.",
		Write:     "Keep SCRAM-SHA-256 among the server's authenticationMechanisms.",
		Isolation: mongoAccessControl,
		Login:     mongoAccessControl,
		NoGrowth:  mongoUserCache,
		Lock:      mongoUserCache,
		Rotate:    mongoUserCache,
		Size:      "Give the admin the role root, or clusterMonitor and dbAdminAnyDatabase.",
		Backup:    "Give the admin the role root, and use a server that has all of MongoDB's commands.",
		Drop:      "Give the admin the role root, or userAdminAnyDatabase and dbAdminAnyDatabase. Cubby keeps trying to drop them.",
	},
}

const (
	postgresModes = "Let the admin alter the roles that it makes, and end their sessions: GRANT pg_signal_backend TO ADMIN. " +
		"Use the server's own port: a pooler keeps old sessions."
	mongoAccessControl = "Switch access control on: set security.authorization to enabled in mongod.conf, " +
		"without transitionToAuth, and restart the server."
	mongoUserCache = "Give the admin the role root. Name every mongos router in the URL: " +
		"any other remembers a user's rights for as long as its userCacheInvalidationIntervalSecs."
)

func fixFor(kind engine.Kind, step StepName, err error) string {
	switch {
	case errors.Is(err, engine.ErrServerFull):
		return "Run the trial again when the server has free connections."
	case errors.Is(err, context.DeadlineExceeded):
		return "The server took too long. See whether it is overloaded, and run the trial again."
	}
	_, wasAllowed := errors.AsType[*allowed](err)
	if (step == Isolation || step == Login) && !wasAllowed {
		return "Run the trial again. The server's log may say why it neither let the client in nor refused it."
	}
	return fixes[kind][step]
}
