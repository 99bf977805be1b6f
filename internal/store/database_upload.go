package store

import (
	"context"
	"time"

	"github.com/cubbydb/cubby/internal/base/id"
)

// ClaimUpload makes an upload the only one to a database for a while, or renews that. It reports
// false if another has the claim.
func (q Queries) ClaimUpload(ctx context.Context, database, upload id.ID, lasting time.Duration) (bool, error) {
	claimed, err := values[id.ID](ctx, q, `
		UPDATE databases SET upload_id = $2, upload_expires_at = now() + $3
		WHERE id = $1 AND (upload_id IS NULL OR upload_id = $2 OR upload_expires_at < now()) RETURNING id`,
		database, upload, lasting)
	return len(claimed) > 0, err
}

// ReleaseUpload ends an upload's claim, if it still has it.
func (q Queries) ReleaseUpload(ctx context.Context, database, upload id.ID) error {
	return q.exec(ctx, `UPDATE databases SET upload_id = NULL WHERE id = $1 AND upload_id = $2`, database, upload)
}

// UploadIsNeeded reports whether an upload may still be arriving, or an unfinished import reads it.
// One that has stalled counts for longer than its claim, as its client may yet go on.
func (q Queries) UploadIsNeeded(ctx context.Context, upload id.ID) (bool, error) {
	return value[bool](ctx, q, `
		SELECT EXISTS (SELECT FROM operations WHERE params->>'upload' = $2 AND `+operationIsUnfinished+`)
			OR EXISTS (SELECT FROM databases WHERE upload_id = $1 AND upload_expires_at > now() - interval '5 minutes')`,
		upload, upload.String())
}
