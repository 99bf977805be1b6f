package engine

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"math/bits"
)

// RowHash fingerprints rows in any order. It adds their hashes up, since XOR would cancel duplicates.
type RowHash struct {
	rows      int64
	high, low uint64
}

// Add counts a row, which must be spelt so that no other row has the same bytes.
func (h *RowHash) Add(row []byte) {
	sum := sha256.Sum256(row)
	var carry uint64
	h.low, carry = bits.Add64(h.low, binary.BigEndian.Uint64(sum[8:]), 0)
	h.high += binary.BigEndian.Uint64(sum[:]) + carry
	h.rows++
}

// Part gives the part of a fingerprint that stands for the named table's rows.
func (h *RowHash) Part(table string) Part {
	return Part{Object: Object{Kind: RowsOf, Name: table}, Rows: h.rows, Digest: fmt.Sprintf("%016x%016x", h.high, h.low)}
}

// Digest hashes the pieces of a definition, such that moving text from one piece to the next changes it.
func Digest(pieces ...string) string {
	hash := sha256.New()
	for _, piece := range pieces {
		fmt.Fprintf(hash, "%d:%s", len(piece), piece)
	}
	return fmt.Sprintf("%.16x", hash.Sum(nil))
}
