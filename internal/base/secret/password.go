package secret

import (
	"context"
	"crypto/rand"
	"crypto/subtle"
	"encoding/base64"
	"errors"
	"fmt"
	"runtime/debug"
	"strings"
	"time"

	"golang.org/x/crypto/argon2"
)

type argonCost struct {
	memoryKiB, passes uint32
	lanes             uint8
}

const costFormat = "m=%d,t=%d,p=%d"

var (
	currentCost = argonCost{memoryKiB: 19 * 1024, passes: 2, lanes: 1}
	// hashing bounds the memory that a flood of logins can take.
	hashing = make(chan struct{}, 2)
	// An idle process never collects garbage, and would hold on to the hashes' memory.
	releaseMemory = time.AfterFunc(time.Hour, debug.FreeOSMemory)
)

func (c argonCost) hash(ctx context.Context, password string, salt []byte) ([]byte, error) {
	select {
	case hashing <- struct{}{}:
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	defer func() {
		<-hashing
		releaseMemory.Reset(time.Second)
	}()
	return argon2.IDKey([]byte(password), salt, c.passes, c.memoryKiB, c.lanes, 32), nil
}

// HashPassword hashes an account's password with argon2id, in the PHC string format.
func HashPassword(ctx context.Context, password string) (string, error) {
	salt := make([]byte, 16)
	rand.Read(salt)
	sum, err := currentCost.hash(ctx, password, salt)
	if err != nil {
		return "", err
	}
	encode := base64.RawStdEncoding.EncodeToString
	return fmt.Sprintf("$argon2id$v=19$"+costFormat+"$%s$%s",
		currentCost.memoryKiB, currentCost.passes, currentCost.lanes, encode(salt), encode(sum)), nil
}

// CheckPassword reports whether password matches hash. An empty hash matches nothing but takes
// as long, so that timing does not tell which accounts exist.
func CheckPassword(ctx context.Context, hash, password string) (bool, error) {
	if hash == "" {
		_, err := HashPassword(ctx, password)
		return false, err
	}
	parts := strings.Split(hash, "$")
	if len(parts) != 6 || parts[1] != "argon2id" {
		return false, errors.New("unknown password hash format")
	}
	var cost argonCost
	_, costErr := fmt.Sscanf(parts[3], costFormat, &cost.memoryKiB, &cost.passes, &cost.lanes)
	salt, saltErr := base64.RawStdEncoding.DecodeString(parts[4])
	want, sumErr := base64.RawStdEncoding.DecodeString(parts[5])
	if err := errors.Join(costErr, saltErr, sumErr); err != nil {
		return false, fmt.Errorf("damaged password hash: %w", err)
	}
	got, err := cost.hash(ctx, password, salt)
	return err == nil && subtle.ConstantTimeCompare(got, want) == 1, err
}
