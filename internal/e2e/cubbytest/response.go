package cubbytest

import (
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"
)

// Response is a whole answer. If none came, Status is 0 and Body holds the error.
type Response struct {
	Status int
	Header http.Header
	Body   string
}

// Want ends the test unless the response has the status.
func (r Response) Want(t testing.TB, status int) Response {
	t.Helper()
	require.Equal(t, status, r.Status, r.Body)
	return r
}

// WantCode ends the test unless the response has the status and the code, which may be empty.
func (r Response) WantCode(t testing.TB, status int, code string) Response {
	t.Helper()
	require.Equal(t, code, r.Want(t, status).Text("code"), r.Body)
	require.NotEmpty(t, r.Text("error"), r.Body)
	return r
}

// JSON is the value at a gjson path.
func (r Response) JSON(path string) gjson.Result { return gjson.Get(r.Body, path) }

// Text is the value at a gjson path, as text.
func (r Response) Text(path string) string { return r.JSON(path).String() }

// Int is the value at a gjson path, as a number.
func (r Response) Int(path string) int { return int(r.JSON(path).Int()) }

// SetCookie is the first cookie that the response sets, as a browser would send it back.
func (r Response) SetCookie() string {
	cookie, _, _ := strings.Cut(r.Header.Get("Set-Cookie"), ";")
	return cookie
}
