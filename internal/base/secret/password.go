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

const (
	costFormat = "m=%d,t=%d,p=%d"
	saltBytes  = 16
	sumBytes   = 32
)

var (
	currentCost = argonCost{memoryKiB: 19 * 1024, passes: 2, lanes: 1}
	// hashing admits two hashes at a time, which bounds the memory that a flood of logins can take.
	hashing = make(chan struct{}, 2)
	// releaseMemory fires a second after the latest hash. An idle process never collects garbage,
	// and would hold on to the hashes' memory.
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
	return argon2.IDKey([]byte(password), salt, c.passes, c.memoryKiB, c.lanes, sumBytes), nil
}

// HashPassword hashes an account's password with argon2id, in the PHC string format.
func HashPassword(ctx context.Context, password string) (string, error) {
	salt := make([]byte, saltBytes)
	rand.Read(salt)
	sum, err := currentCost.hash(ctx, password, salt)
	if err != nil {
		return "", err
	}
	return passwordHash{cost: currentCost, salt: salt, sum: sum}.encode(), nil
}

// CheckPassword reports whether password matches hash. An empty hash matches nothing but takes
// as long, so that timing does not tell which accounts exist.
func CheckPassword(ctx context.Context, hash, password string) (bool, error) {
	if hash == "" {
		_, err := HashPassword(ctx, password)
		return false, err
	}
	stored, err := parsePasswordHash(hash)
	if err != nil {
		return false, err
	}
	sum, err := stored.cost.hash(ctx, password, stored.salt)
	if err != nil {
		return false, err
	}
	return subtle.ConstantTimeCompare(sum, stored.sum) == 1, nil
}

// passwordHash is stored as $argon2id$v=19$COST$SALT$SUM.
type passwordHash struct {
	cost      argonCost
	salt, sum []byte
}

func (h passwordHash) encode() string {
	cost := fmt.Sprintf(costFormat, h.cost.memoryKiB, h.cost.passes, h.cost.lanes)
	encode := base64.RawStdEncoding.EncodeToString
	return fmt.Sprintf("$argon2id$v=19$%s$%s$%s", cost, encode(h.salt), encode(h.sum))
}

func parsePasswordHash(text string) (passwordHash, error) {
	const damaged = "damaged password hash: %w"
	parts := strings.Split(text, "$")
	if len(parts) != 6 || parts[1] != "argon2id" {
		return passwordHash{}, errors.New("unknown password hash format")
	}
	var cost argonCost
	if _, err := fmt.Sscanf(parts[3], costFormat, &cost.memoryKiB, &cost.passes, &cost.lanes); err != nil {
		return passwordHash{}, fmt.Errorf(damaged, err)
	}
	salt, err := base64.RawStdEncoding.DecodeString(parts[4])
	if err != nil {
		return passwordHash{}, fmt.Errorf(damaged, err)
	}
	sum, err := base64.RawStdEncoding.DecodeString(parts[5])
	if err != nil {
		return passwordHash{}, fmt.Errorf(damaged, err)
	}
	return passwordHash{cost: cost, salt: salt, sum: sum}, nil
}
