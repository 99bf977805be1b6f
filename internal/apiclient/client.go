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
	databasesPath  = "/api/v1/db/databases"
	timeout        = time.Minute
	maxAnswerBytes = 64 << 20
)

var httpClient = &http.Client{
	Timeout: timeout,
	// Following a redirect would turn a POST into a GET.
	CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
}

// Client is a Cubby's address and a key to it.
type Client struct{ URL, Key string }

// envelope is what every answer of the API comes in.
type envelope[T any] struct {
	OK    bool
	Data  T
	Error string
}

// call sends a request to a path below databasesPath, and returns the answer's data.
func call[T any](ctx context.Context, c Client, method, path string, body []byte) (T, error) {
	var none T
	req, err := c.newRequest(ctx, method, path, body)
	if err != nil {
		return none, err
	}
	resp, err := httpClient.Do(req)
	if err != nil {
		return none, fmt.Errorf("Cubby does not answer; check CUBBY_URL: %w", err)
	}
	defer resp.Body.Close()

	var answer envelope[T]
	err = json.NewDecoder(io.LimitReader(resp.Body, maxAnswerBytes)).Decode(&answer)
	if err != nil || !answer.OK {
		if answer.Error != "" {
			return none, errors.New(answer.Error)
		}
		return none, fmt.Errorf("%s answered %s, and not as Cubby would; check CUBBY_URL", req.URL.Host, resp.Status)
	}
	return answer.Data, nil
}

func (c Client) newRequest(ctx context.Context, method, path string, body []byte) (*http.Request, error) {
	if c.Key == "" {
		return nil, errors.New("set CUBBY_KEY to a key from the dashboard's API Keys page")
	}
	address := strings.TrimRight(c.URL, "/") + databasesPath + path
	req, err := http.NewRequestWithContext(ctx, method, address, bytes.NewReader(body))
	if err != nil || req.URL.Host == "" {
		return nil, errors.New("CUBBY_URL must be an address such as https://cubby.example.com")
	}
	req.Header.Set("Authorization", "Bearer "+strings.TrimSpace(c.Key))
	return req, nil
}
