package supervisor

import (
	"bytes"
	"context"
	"os"
	"os/exec"

	"github.com/cubbydb/cubby/internal/base/program"
)

// tlsSettings offer the site's certificate, if it has one and the server can.
func tlsSettings(ctx context.Context, binary string, at site, owner account) ([]string, error) {
	if at.listen.TLS == nil {
		return nil, nil
	}
	if lacksTLS(ctx, binary) {
		at.log.Warn("this PostgreSQL was built without TLS, and takes only plain text", "program", binary)
		return nil, nil
	}
	chainFile, keyFile, err := at.installCertificate(owner)
	if err != nil {
		return nil, err
	}
	return []string{"ssl=on", "ssl_cert_file=" + chainFile, "ssl_key_file=" + keyFile}, nil
}

// lacksTLS reports a server that would refuse to start with ssl=on, as one built from source does by default.
func lacksTLS(ctx context.Context, binary string) bool {
	cmd := exec.CommandContext(ctx, binary, "-C", "ssl_library", "-D", "/", "-c", "config_file="+os.DevNull)
	cmd.Env = program.Env()
	library, err := cmd.Output()
	return err == nil && len(bytes.TrimSpace(library)) == 0
}
