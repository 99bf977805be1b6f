package postgres

import (
	"bufio"
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"math/big"
	"strings"
	"sync"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"
)

const (
	// binaryCopyHeaderBytes is the length of the signature and the flags that start a binary COPY.
	binaryCopyHeaderBytes = 19
	// A batch of rows ends once it has this many values, or this many bytes.
	batchValues = 2000
	batchBytes  = 1 << 20
)

// hashUnplanned gives what hashQuery would, for a table on which no query can be planned. Planning expands the
// functions in a table's indexes, which may be broken, or need the tenant's search path. COPY plans nothing.
// So this copies the rows out, and hands them to a second session to hash.
func (s *snapshot) hashUnplanned(ctx context.Context, table storedTable, shapes shapes) ([]string, error) {
	hasher, err := s.watch.server.openTransfer(ctx, s.conn.Config())
	if err != nil {
		return nil, err
	}
	defer hangUp(hasher)
	plain, generated := shapes.split(table.OID)
	sum := valuesSum{conn: hasher, shapes: shapes, columns: plain}

	copyOut := fmt.Sprintf("COPY %s (%s) TO STDOUT (FORMAT binary)", table.name().qualified(), columnList(plain))
	rows, written := io.Pipe()
	var copying sync.WaitGroup
	copying.Go(func() {
		_, err := s.conn.PgConn().CopyTo(ctx, written, copyOut)
		written.CloseWithError(err)
	})
	err = sum.addAll(ctx, bufio.NewReader(rows))
	rows.CloseWithError(err)
	copying.Wait()

	answer := []string{fmt.Sprint(sum.rows), "", ""}
	if sum.rows > 0 {
		answer[1] = sum.total.String()
	}
	if sum.rows > 0 && len(generated) > 0 {
		answer[2] = "COPY does not read them"
	}
	return answer, err
}

// valuesSum adds up the hashes of rows that it sends to the server as parameters.
type valuesSum struct {
	conn    *pgx.Conn
	shapes  shapes
	columns []field

	rows  int64
	total big.Int
	// batch holds the values of the rows that are not in the total yet.
	batch [][]byte
	bytes int
}

func (v *valuesSum) addAll(ctx context.Context, in *bufio.Reader) error {
	if _, err := in.Discard(binaryCopyHeaderBytes); err != nil {
		return err
	}
	for {
		var values int16
		if err := binary.Read(in, binary.BigEndian, &values); err != nil {
			return err
		}
		if values < 0 {
			break
		}
		if err := v.readRow(in); err != nil {
			return err
		}
		if len(v.batch) < batchValues && v.bytes < batchBytes {
			continue
		}
		if err := v.addBatch(ctx); err != nil {
			return err
		}
	}
	// Reading to the end reports a failure of the COPY.
	if _, err := io.Copy(io.Discard, in); err != nil {
		return err
	}
	return v.addBatch(ctx)
}

func (v *valuesSum) readRow(in io.Reader) error {
	for range v.columns {
		var length int32
		if err := binary.Read(in, binary.BigEndian, &length); err != nil {
			return err
		}
		var value []byte
		if length >= 0 {
			value = make([]byte, length)
		}
		if _, err := io.ReadFull(in, value); err != nil {
			return err
		}
		v.batch = append(v.batch, value)
		v.bytes += len(value)
	}
	v.rows++
	return nil
}

func (v *valuesSum) addBatch(ctx context.Context) error {
	if len(v.batch) == 0 {
		return nil
	}
	var rows []string
	var types []uint32
	for len(types) < len(v.batch) {
		var parameters []string
		for _, column := range v.columns {
			// A domain's checks must not run again.
			types = append(types, v.shapes.baseOf(column.Type))
			parameters = append(parameters, fmt.Sprint("$", len(types)))
		}
		rows = append(rows, "("+strings.Join(parameters, ", ")+")")
	}
	query := fmt.Sprintf("SELECT %s FROM (VALUES %s) t (%s)",
		v.shapes.sumOf(v.columns), strings.Join(rows, ", "), columnList(v.columns))
	result := v.conn.PgConn().ExecParams(ctx, query, v.batch, types, []int16{pgtype.BinaryFormatCode}, nil).Read()
	if result.Err != nil {
		return result.Err
	}
	sum, err := parseInteger(string(result.Rows[0][0]))
	if err != nil {
		return err
	}
	v.total.Add(&v.total, sum)
	v.batch, v.bytes = nil, 0
	return nil
}

func columnList(columns []field) string {
	var names []string
	for _, column := range columns {
		names = append(names, column.Name)
	}
	return joinQuoted(names, identifier)
}
