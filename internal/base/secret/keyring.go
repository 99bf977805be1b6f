package secret

import (
	"bytes"
	"crypto/aes"
	"crypto/cipher"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"slices"
	"strings"

	"github.com/cubbydb/cubby/internal/base/id"
)

// A sealed value is: format (1 byte), key fingerprint (4), nonce (12), AES-256-GCM ciphertext.
const (
	sealFormat        = 1
	fingerprintLength = 4
	headerLength      = 1 + fingerprintLength
)

// ErrWrongKey means that none of the keyring's keys opens a value.
var ErrWrongKey = errors.New("the value was not sealed for this row with a known secret key")

// Key is a secret key.
type Key [32]byte

// NewKey makes a random key.
func NewKey() Key {
	var k Key
	rand.Read(k[:])
	return k
}

// ParseKey reads 32 bytes in base64, of either alphabet, padded or not.
func ParseKey(text string) (Key, error) {
	text = strings.NewReplacer("-", "+", "_", "/", "=", "").Replace(strings.TrimSpace(text))
	raw, err := base64.RawStdEncoding.DecodeString(text)
	if err != nil || len(raw) != len(Key{}) {
		return Key{}, errors.New("must be 32 bytes in base64, as made by: openssl rand -base64 32")
	}
	return Key(raw), nil
}

// Encode writes the key in the form that ParseKey reads.
func (k Key) Encode() string { return base64.StdEncoding.EncodeToString(k[:]) }

// Derive gives 32 bytes for one purpose, so that no two uses share a key.
func (k Key) Derive(purpose string) []byte {
	mac := hmac.New(sha256.New, k[:])
	mac.Write([]byte(purpose))
	return mac.Sum(nil)
}

// Keyring seals with its first key and opens with any.
type Keyring struct {
	keys    []Key
	ciphers []keyedCipher
}

type keyedCipher struct {
	header []byte
	aead   cipher.AEAD
}

// NewKeyring makes a keyring of the current key and those it replaces.
func NewKeyring(current Key, old ...Key) *Keyring {
	ring := &Keyring{keys: append([]Key{current}, old...)}
	for _, key := range ring.keys {
		// Neither call can fail with a 32-byte key.
		block, _ := aes.NewCipher(key.Derive("seal"))
		aead, _ := cipher.NewGCMWithRandomNonce(block)
		header := append([]byte{sealFormat}, key.Derive("fingerprint")[:fingerprintLength]...)
		ring.ciphers = append(ring.ciphers, keyedCipher{header: header, aead: aead})
	}
	return ring
}

// Keys lists the keys, the current one first.
func (r *Keyring) Keys() []Key { return r.keys }

// Seal encrypts text for one row. Copied into another row, the result does not open.
func (r *Keyring) Seal(row id.ID, text string) []byte {
	current := r.ciphers[0]
	return current.aead.Seal(slices.Clone(current.header), nil, []byte(text), row[:])
}

// Open decrypts what Seal made for the same row.
func (r *Keyring) Open(row id.ID, sealed []byte) (string, error) {
	for _, c := range r.ciphers {
		if !bytes.HasPrefix(sealed, c.header) {
			continue
		}
		if text, err := c.aead.Open(nil, nil, sealed[headerLength:], row[:]); err == nil {
			return string(text), nil
		}
	}
	return "", ErrWrongKey
}

// Header is the prefix of every value that the current key has sealed.
func (r *Keyring) Header() []byte { return r.ciphers[0].header }
