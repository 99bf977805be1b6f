package cubbytest

import (
	"encoding/base64"
	"fmt"
	"io"
	"net/http"
	"strings"
	"sync"
	"time"
)

var httpClient = &http.Client{
	Timeout:       time.Minute,
	CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
}

// Client sends requests with fixed headers.
type Client struct {
	Base   string
	Header http.Header

	// otherRelease spares the answers the check against this checkout's OpenAPI document.
	otherRelease bool
}

// Anonymous is a client without credentials.
func (c *Cubby) Anonymous() Client {
	return Client{Base: c.URL, Header: http.Header{}, otherRelease: c.Release != ""}
}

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

// Do sends a request. If there are args, body is a format for them, as in fmt.Sprintf.
func (c Client) Do(method, path, body string, args ...any) Response {
	if len(args) > 0 {
		body = fmt.Sprintf(body, args...)
	}
	req, err := http.NewRequest(method, c.Base+path, strings.NewReader(body))
	if err != nil {
		return Response{Body: err.Error()}
	}
	req.Header = c.Header.Clone()
	if c.otherRelease {
		return exchange(req)
	}
	return Send(req)
}

// Send sends a request that was built by hand. It panics if the answer breaks the OpenAPI document.
func Send(req *http.Request) Response {
	answer := exchange(req)
	if answer.Status != 0 {
		checkSchema(req, answer)
	}
	return answer
}

func exchange(req *http.Request) Response {
	resp, err := httpClient.Do(req)
	if err != nil {
		return Response{Body: err.Error()}
	}
	defer resp.Body.Close()
	body, err := io.ReadAll(resp.Body)
	if err != nil {
		return Response{Body: err.Error()}
	}
	return Response{Status: resp.StatusCode, Header: resp.Header, Body: string(body)}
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
