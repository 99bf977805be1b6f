package querylog

import "iter"

// A result is a series of parts, each a mark, a length and the bytes. A header describes the rows after it.
const (
	headerMark = 'H'
	rowMark    = 'R'
	// partOverhead is room for a part's mark and length.
	partOverhead = 8
)

// Result collects a statement's rows as the wire has them, up to MaxRows and MaxResultBytes.
type Result struct {
	data []byte
	rows int64
	full bool
}

// Header starts a set of rows.
func (r *Result) Header(header []byte) { r.add(headerMark, header) }

// Row adds a row. Once one does not fit, no later one is kept, so that there are no gaps.
func (r *Result) Row(row []byte) {
	if r.add(rowMark, row) {
		r.rows++
	}
}

// Skip leaves out a row that is too large to hold, and with it all later ones.
func (r *Result) Skip() { r.full = true }

// Wants reports whether there is room for another row.
func (r *Result) Wants() bool { return !r.full && r.rows < MaxRows }

// Captured gives the bytes to keep, and how many rows they hold.
func (r *Result) Captured() ([]byte, int64) {
	if r.rows == 0 {
		return nil, 0
	}
	return r.data, r.rows
}

// add appends a part, and reports whether it fitted.
func (r *Result) add(mark byte, part []byte) bool {
	size := len(r.data) + len(part)
	if !r.Wants() || size > MaxResultBytes {
		r.full = true
		return false
	}
	r.reserve(size + partOverhead)
	r.data = append(r.data, mark)
	r.data = appendSized(r.data, part)
	return true
}

// reserve grows the buffer by doubling, which leaves less garbage than append's own growth.
func (r *Result) reserve(size int) {
	if size <= cap(r.data) {
		return
	}
	grown := make([]byte, 0, min(2*size, MaxResultBytes+partOverhead))
	r.data = append(grown, r.data...)
}

// eachRow walks what a Result captured, and gives each row with the header that describes it.
func eachRow(data []byte) iter.Seq2[[]byte, []byte] {
	return func(yield func(header, row []byte) bool) {
		var header, part []byte
		for len(data) > 0 {
			mark := data[0]
			part, data = cutSized(data[1:])
			if mark == headerMark {
				header = part
				continue
			}
			if !yield(header, part) {
				return
			}
		}
	}
}
