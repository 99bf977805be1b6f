// Package secret makes, hashes, encrypts and redacts secrets.
package secret

import (
	"crypto/rand"
	"crypto/sha256"
)

const (
	alphabet    = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789"
	tokenLength = 32
)

// Token is 32 random letters and digits, which need no escaping in a shell, URL or .env file.
func Token() string {
	token := make([]byte, 0, tokenLength)
	random := make([]byte, 2*tokenLength)
	for len(token) < tokenLength {
		rand.Read(random)
		for _, b := range random {
			// Six bits have two more values than the alphabet. Skipping those keeps every character
			// equally likely.
			if i := int(b & 0b111111); i < len(alphabet) && len(token) < tokenLength {
				token = append(token, alphabet[i])
			}
		}
	}
	return string(token)
}

// Digest is how a token is stored. Tokens are too random to need a slow hash.
func Digest(token string) []byte {
	sum := sha256.Sum256([]byte(token))
	return sum[:]
}
