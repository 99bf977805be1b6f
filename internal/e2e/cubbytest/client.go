package cubbytest

import (
	"encoding/base64"
	"fmt"
	"io"
	"net/http"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"
)

var httpClient = &http.Client{
	Timeout:       time.Minute,
	CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
}

// Client sends requests with fixed headers.
type Client struct {
	Base   string
	Header http.Header
}

// Anonymous is a client without credentials.
func (c *Cubby) Anonymous() Client { return Client{Base: c.URL, Header: http.Header{}} }

// With is a copy of the client that also sends a header.
func (c Client) With(name, value string) Client {
	c.Header = c.Header.Clone()
	c.Header.Set(name, value)
	return c
}

// Bearer is a copy of the client that sends a key or a token.
func (c Client) Bearer(token string) Client { return c.With("Authorization", "Bearer "+token) }

// Basic is a copy of the client that uses Basic auth.
func (c Client) Basic(username, password string) Client {
	return c.With("Authorization", "Basic "+base64.StdEncoding.EncodeToString([]byte(username+":"+password)))
}

// At is a copy of the client that talks to another Cubby.
func (c Client) At(other *Cubby) Client {
	c.Base = other.URL
	return c
}

// Response is a whole answer. Status is 0 and Body the error if none came.
type Response struct {
	Status int
	Header http.Header
	Body   string
}

// Do sends a request. With args, body is a format for them.
func (c Client) Do(method, path, body string, args ...any) Response {
	if len(args) > 0 {
		body = fmt.Sprintf(body, args...)
	}
	req, err := http.NewRequest(method, c.Base+path, strings.NewReader(body))
	if err != nil {
		return Response{Body: err.Error()}
	}
	req.Header = c.Header.Clone()
	return Send(req)
}

// Send sends a request that was built by hand.
func Send(req *http.Request) Response {
	resp, err := httpClient.Do(req)
	if err != nil {
		return Response{Body: err.Error()}
	}
	defer resp.Body.Close()
	answer, err := io.ReadAll(resp.Body)
	if err != nil {
		return Response{Body: err.Error()}
	}
	whole := Response{Status: resp.StatusCode, Header: resp.Header, Body: string(answer)}
	checkSchema(req, whole)
	return whole
}

// Get sends a GET.
func (c Client) Get(path string) Response { return c.Do(http.MethodGet, path, "") }

// Delete sends a DELETE.
func (c Client) Delete(path string) Response { return c.Do(http.MethodDelete, path, "") }

// Post sends a POST.
func (c Client) Post(path, body string, args ...any) Response {
	return c.Do(http.MethodPost, path, body, args...)
}

// Put sends a PUT.
func (c Client) Put(path, body string, args ...any) Response {
	return c.Do(http.MethodPut, path, body, args...)
}

// Patch sends a PATCH.
func (c Client) Patch(path, body string, args ...any) Response {
	return c.Do(http.MethodPatch, path, body, args...)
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

// Race sends n requests at once and counts the answers by status.
func Race(n int, send func(i int) Response) map[int]int {
	statuses := make([]int, n)
	var requests sync.WaitGroup
	for i := range n {
		requests.Go(func() { statuses[i] = send(i).Status })
	}
	requests.Wait()
	counts := map[int]int{}
	for _, status := range statuses {
		counts[status]++
	}
	return counts
}
