package tool

import (
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"

	"github.com/cubbydb/cubby/internal/base/dburl"
	"github.com/cubbydb/cubby/internal/engine"
)

// Shell is the engine's interactive client on a connection string, with no password in its arguments.
func Shell(kind engine.Kind, connectionString string) (Command, error) {
	address, err := dburl.Parse(connectionString)
	if err != nil {
		return Command{}, err
	}
	host, number := address.HostPort(kind.DefaultPort())
	port := strconv.Itoa(number)
	switch kind {
	case engine.Postgres:
		return Command{Name: "psql", Args: []string{"-h", host, "-p", port, "-U", address.User, "-d", address.Database}, Env: []string{"PGPASSWORD=" + address.Password}}, nil
	case engine.MariaDB:
		// A password in an option file would win over the variable.
		args := []string{"--no-defaults", "--protocol=tcp", "-h", host, "-P", port, "-u", address.User, "-D", address.Database}
		return Command{Name: "mariadb", Args: args, Env: []string{"MYSQL_PWD=" + address.Password}}, nil
	case engine.Mongo:
		args := []string{"--nodb", "--shell", "--eval", "void (db = connect(process.env.DATABASE_URL))"}
		return Command{Name: "mongosh", Args: args, Env: []string{"DATABASE_URL=" + connectionString}}, nil
	}
	return Command{}, fmt.Errorf("this version of Cubby has no client for %q", kind)
}

// Environ is this process's environment without Cubby's settings, and with the command's variables in place of their namesakes.
func (c Command) Environ() []string {
	inherited := slices.DeleteFunc(os.Environ(), func(variable string) bool { return strings.HasPrefix(variable, "CUBBY_") })
	return (&exec.Cmd{Env: append(inherited, c.Env...)}).Environ()
}
