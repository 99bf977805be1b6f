package mongo

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"io"
	"unicode/utf8"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/engine"
)

// maxJSONBytes leaves room for a largest document in base64 and indented.
const maxJSONBytes = 48 << 20

func loadJSON(ctx context.Context, db *mongo.Database, source engine.Source) error {
	objects := objectReader{in: source.Reader, line: 1}
	for b := (batch{into: db.Collection(source.Collection)}); ; {
		text, line, err := objects.next()
		var document bson.Raw
		switch {
		case errors.Is(err, io.EOF):
			return b.flush(ctx)
		case err != nil:
			return err
		case source.Collection == "":
			return fault.Field("collection", "JSON does not say which collection it is for. Name one with ?collection=.")
		case !utf8.Valid(text):
			return engine.BadLine(line, "the text is not UTF-8.")
		}
		if err := bson.UnmarshalExtJSON(text, false, &document); err != nil {
			return engine.BadLine(line, "the document is not valid Extended JSON: %s", err)
		}
		if err := b.add(ctx, document, line); err != nil {
			return err
		}
	}
}

// objectReader finds the objects of a file that has them one after another, or in an array.
type objectReader struct {
	in      *bufio.Reader
	line    int
	inArray bool
}

func (r *objectReader) next() (text []byte, firstLine int, err error) {
	depth, quoted, escaped := 0, false, false
	for {
		c, err := r.in.ReadByte()
		if errors.Is(err, io.EOF) && (depth > 0 || r.inArray) {
			err = engine.BadLine(cmp.Or(firstLine, r.line), "the JSON is not closed. The file may be cut short.")
		}
		if err != nil {
			return nil, 0, err
		}
		if c == '\n' {
			r.line++
		}
		if depth == 0 && c != '{' {
			if c == '[' && !r.inArray || c == ']' && r.inArray {
				r.inArray = !r.inArray
			} else if c > ' ' && c != ',' {
				return nil, 0, engine.BadLine(r.line, "a JSON object should start here. MongoDB takes mongoexport's JSON or an archive, not SQL or CSV.")
			}
			continue
		}
		if text, firstLine = append(text, c), cmp.Or(firstLine, r.line); len(text) > maxJSONBytes {
			return nil, 0, engine.BadLine(firstLine, "a document is longer than %d MiB.", maxJSONBytes>>20)
		}
		switch {
		case quoted:
			quoted, escaped = escaped || c != '"', !escaped && c == '\\'
		case c == '"':
			quoted = true
		case c == '{':
			depth++
		case c == '}':
			if depth--; depth == 0 {
				return text, firstLine, nil
			}
		}
	}
}
