package store

import "context"

// InsertSetupToken adds a token for the set-up link.
func (q Queries) InsertSetupToken(ctx context.Context, digest []byte) error {
	return q.exec(ctx, `INSERT INTO setup_tokens (digest) VALUES ($1)`, digest)
}

// HasSetupToken reports whether the token exists and is less than a day old.
func (q Queries) HasSetupToken(ctx context.Context, digest []byte) (bool, error) {
	return value[bool](ctx, q, `
		SELECT EXISTS (SELECT FROM setup_tokens WHERE digest = $1 AND created_at > now() - interval '1 day')`, digest)
}

// DeleteSetupTokens ends every set-up link.
func (q Queries) DeleteSetupTokens(ctx context.Context) error {
	return q.exec(ctx, `DELETE FROM setup_tokens`)
}
