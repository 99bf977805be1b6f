package mongo

import (
	"bufio"
	"context"
	"errors"
	"io"
	"unicode/utf8"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/cubbydb/cubby/internal/base/fault"
	"github.com/cubbydb/cubby/internal/engine"
)

const (
	// maxJSONBytes leaves room for a largest document in base64 and indented.
	maxJSONBytes = 48 << 20
	// smallJSONBytes is the room that a document's text starts with.
	smallJSONBytes = 256
)

func (l *loader) loadJSON(ctx context.Context) error {
	objects := objectReader{in: l.source.Reader, line: 1}
	for {
		text, line, err := objects.next()
		if errors.Is(err, io.EOF) {
			return l.flush(ctx)
		}
		if err != nil {
			return err
		}
		if l.source.Collection == "" {
			return fault.Field("collection", "JSON does not say which collection it is for. Name one with ?collection=.")
		}
		if !utf8.Valid(text) {
			return engine.BadLine(line, "the text is not UTF-8.")
		}
		var document bson.Raw
		if err := bson.UnmarshalExtJSON(text, false, &document); err != nil {
			return engine.BadLine(line, "the document is not valid Extended JSON: %s", err)
		}
		if err := l.add(ctx, collection{Name: l.source.Collection}, document, line); err != nil {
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

// next gives an object and the line on which it starts. It fails with io.EOF after the last.
func (r *objectReader) next() (text []byte, line int, err error) {
	if err := r.skipToObject(); err != nil {
		return nil, 0, err
	}
	line = r.line
	text, err = r.finishObject()
	return text, line, err
}

// skipToObject reads past what stands between objects, and past the brace that opens the next.
func (r *objectReader) skipToObject() error {
	for {
		c, err := r.readByte()
		if errors.Is(err, io.EOF) && r.inArray {
			return notClosed(r.line)
		}
		if err != nil {
			return err
		}
		switch {
		case c == '{':
			return nil
		case c == '[' && !r.inArray, c == ']' && r.inArray:
			r.inArray = !r.inArray
		case c > ' ' && c != ',':
			return engine.BadLine(r.line,
				"a JSON object should start here. MongoDB takes mongoexport's JSON or an archive, not SQL or CSV.")
		}
	}
}

// finishObject gives the object whose opening brace has just been read.
func (r *objectReader) finishObject() ([]byte, error) {
	firstLine := r.line
	text := append(make([]byte, 0, smallJSONBytes), '{')
	var quoted, escaped bool
	for depth := 1; depth > 0; {
		c, err := r.readByte()
		if errors.Is(err, io.EOF) {
			return nil, notClosed(firstLine)
		}
		if err != nil {
			return nil, err
		}
		text = append(text, c)
		if len(text) > maxJSONBytes {
			return nil, engine.BadLine(firstLine, "a document is longer than %d MiB.", maxJSONBytes>>20)
		}
		switch {
		case escaped:
			escaped = false
		case c == '"':
			quoted = !quoted
		case quoted:
			escaped = c == '\\'
		case c == '{':
			depth++
		case c == '}':
			depth--
		}
	}
	return text, nil
}

func (r *objectReader) readByte() (byte, error) {
	c, err := r.in.ReadByte()
	if c == '\n' {
		r.line++
	}
	return c, err
}

func notClosed(line int) error {
	return engine.BadLine(line, "the JSON is not closed. The file may be cut short.")
}
