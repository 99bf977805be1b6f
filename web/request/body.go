package request

import (
	"errors"
	"io"
	"net/http"

	"github.com/valyala/fasthttp"
)

// A route's body is buffered, up to 64 KiB, unless the route is given one of these names:
//
//	router.Post("/imports", auth, startImport).Name(request.TakesUpload)
const (
	// TakesDocument raises the limit to that of a document.
	TakesDocument = "takes a document"
	// TakesUpload leaves the body unread, for the handler to stream with Upload and in no other way.
	TakesUpload = "takes an upload"
)

type bodyKey struct{}

// Body is what is left of a body that has not been buffered. It fails if the client leaves before the end.
func Body(c *fasthttp.RequestCtx) io.Reader {
	if begun, ok := c.UserValue(bodyKey{}).(*wholeBody); ok {
		return begun
	}
	if !c.Request.IsBodyStream() {
		return http.NoBody
	}
	body := &wholeBody{request: c, left: c.Request.Header.ContentLength()}
	c.SetUserValue(bodyKey{}, body)
	return body
}

// wholeBody makes up for fasthttp's stream, which takes a closed connection for the end of the
// body, and which waits for another chunk if it is read after its last.
type wholeBody struct {
	request *fasthttp.RequestCtx
	// left is how much of the announced length is to come. It is negative for a chunked body.
	left int
	err  error
}

func (b *wholeBody) Read(p []byte) (int, error) {
	if b.err != nil {
		return 0, b.err
	}
	stream := b.request.RequestBodyStream()
	if stream == nil {
		return 0, http.ErrBodyReadAfterClose
	}
	n, err := stream.Read(p)
	b.left -= n
	if errors.Is(err, io.EOF) && (b.left > 0 || hasHungUp(b.request.Conn())) {
		err = io.ErrUnexpectedEOF
	}
	b.err = err
	return n, err
}
