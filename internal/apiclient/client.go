// Package apiclient calls the database API with a key, for `cubby db`.
package apiclient

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"
	"time"
)

const (
	prefix = "/api/v1/db"
	// timeout bounds a call, and a download's silence.
	timeout        = time.Minute
	maxAnswerBytes = 64 << 20
)

var httpClient = &http.Client{
	// Following a redirect would turn a POST into a GET.
	CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
}

// Client is a Cubby's address and a key to it.
type Client struct {
	URL, Key string
	// Paused, if set, makes the client wait out the rate limit, and is told of each pause.
	Paused func(reason string)
	// OutageLimit is how long a client with Paused goes on trying while Cubby is unavailable. Set it
	// only for requests that do no harm when they arrive twice.
	OutageLimit time.Duration
}

// envelope is what every answer of the API comes in.
type envelope[T any] struct {
	OK    bool
	Data  T
	Error string
}

// call sends a request to a path below prefix, and returns the answer's data. body may be nil.
func call[T any](ctx context.Context, c Client, method, path string, body any) (T, error) {
	var answer envelope[T]
	err := c.persist(ctx, func() error {
		ctx, cancel := context.WithTimeout(ctx, timeout)
		defer cancel()
		resp, err := c.send(ctx, method, path, body)
		if err != nil {
			return err
		}
		defer resp.Body.Close()
		text, err := io.ReadAll(io.LimitReader(resp.Body, maxAnswerBytes))
		if err != nil {
			return unanswered(err)
		}
		if err := json.Unmarshal(text, &answer); err != nil || !answer.OK {
			return notCubby(resp)
		}
		return nil
	})
	return answer.Data, err
}

// send gives a successful response, whose body the caller closes.
func (c Client) send(ctx context.Context, method, path string, body any) (*http.Response, error) {
	req, err := c.newRequest(ctx, method, path, body)
	if err != nil {
		return nil, err
	}
	resp, err := httpClient.Do(req)
	if err != nil {
		return nil, unanswered(err)
	}
	if resp.StatusCode < http.StatusMultipleChoices {
		return resp, nil
	}
	defer resp.Body.Close()
	return nil, markIfPassing(resp, refusal(resp))
}

func refusal(resp *http.Response) error {
	var answer envelope[struct{}]
	err := json.NewDecoder(io.LimitReader(resp.Body, maxAnswerBytes)).Decode(&answer)
	if err != nil || answer.Error == "" {
		return notCubby(resp)
	}
	return errors.New(answer.Error)
}

func notCubby(resp *http.Response) error {
	return fmt.Errorf("%s answered %s, and not as Cubby would; check CUBBY_URL", resp.Request.URL.Host, resp.Status)
}

func unanswered(cause error) error {
	return outage{fmt.Errorf("Cubby does not answer; check CUBBY_URL: %w", cause)}
}

func (c Client) newRequest(ctx context.Context, method, path string, body any) (*http.Request, error) {
	if c.Key == "" {
		return nil, errors.New("set CUBBY_KEY to a key from the dashboard's API Keys page")
	}
	var encoded []byte
	if body != nil {
		encoded, _ = json.Marshal(body) // Bodies hold strings and numbers, which always encode.
	}
	address := strings.TrimRight(c.URL, "/") + prefix + path
	req, err := http.NewRequestWithContext(ctx, method, address, bytes.NewReader(encoded))
	if err != nil || req.URL.Host == "" {
		return nil, errors.New("CUBBY_URL must be an address such as https://cubby.example.com")
	}
	req.Header.Set("Authorization", "Bearer "+strings.TrimSpace(c.Key))
	return req, nil
}
