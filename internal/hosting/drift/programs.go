package drift

import (
	"context"

	"github.com/cubbydb/cubby/internal/engine/tool"
	"github.com/cubbydb/cubby/internal/hosting/fleet"
	"github.com/cubbydb/cubby/internal/store"
)

// lackingPrograms reports the programs that a server's backups need, and that this machine lacks or has too old.
func lackingPrograms(ctx context.Context, server *fleet.Server) ([]store.Finding, error) {
	var version int
	if versioned, ok := server.Engine.(tool.Versioned); ok {
		err := server.Call(ctx, func(ctx context.Context) (err error) {
			version, err = versioned.MajorVersion(ctx)
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	var findings []store.Finding
	for _, lack := range tool.Lacks(ctx, server.Kind, version) {
		findings = append(findings, store.Finding{Subject: lack.Program, Kind: store.FindingDrifted, Detail: lack.Advice})
	}
	return findings, nil
}
