// Package download copies a URL to a file over a network that fails. It retries,
// resumes where the server allows, and keeps its partial file for a later run.
package download

import (
	"bufio"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net"
	"net/http"
	"net/url"
	"os"
	"strconv"
	"strings"
	"time"
)

// ErrNotThere marks an address that answers, but with no file: a refusal such
// as 404, or a web page.
var ErrNotThere = errors.New("no archive is to be had at that address")

const maxRetryAfter = time.Minute

// Client holds the limits of a download.
type Client struct {
	// MaxBytes is the size of the largest file.
	MaxBytes int64
	// Stall is how long an attempt may go without receiving a byte.
	Stall time.Duration
	// Attempts is how many in a row may fail without getting any further.
	Attempts int
	// Backoff is the first wait between attempts. It doubles each time.
	Backoff time.Duration
	// Progress gets the bytes on disk, and their final number or -1.
	Progress func(done, total int64)
	// Logf tells the user the file's size before it is received, and each failure that will be retried.
	Logf func(format string, args ...any)
}

// Get completes the file at path, which an earlier call for the same address
// may have begun.
func (c Client) Get(ctx context.Context, address, path string) error {
	client := &http.Client{Transport: newTransport(), CheckRedirect: checkRedirect}
	defer client.CloseIdleConnections()
	furthest, failures := size(path), 0
	for {
		err := c.attempt(ctx, client, address, path)
		if ctx.Err() != nil {
			return ctx.Err()
		}
		var temporary *temporaryError
		if !errors.As(err, &temporary) {
			return err
		}
		if reached := size(path); reached > furthest {
			furthest, failures = reached, 0
		}
		if failures++; failures >= c.Attempts {
			return fmt.Errorf("%w (tried %d times)", err, failures)
		}
		wait := max(c.Backoff<<(failures-1), temporary.retryAfter)
		c.Logf("%v; trying again in %s.", err, wait)
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(wait):
		}
	}
}

// Discard removes what [Client.Get] keeps for a path.
func Discard(path string) {
	// What cannot be removed is only a waste of space.
	_ = os.Remove(path)
	_ = os.Remove(validatorPath(path))
}

// validatorPath holds the ETag or date of the file that path is a part of.
func validatorPath(path string) string { return path + ".validator" }

func size(path string) int64 {
	info, err := os.Stat(path)
	if err != nil {
		return 0
	}
	return info.Size()
}

// newTransport keeps the default's use of HTTPS_PROXY, HTTP_PROXY and NO_PROXY.
func newTransport() *http.Transport {
	transport := http.DefaultTransport.(*http.Transport).Clone()
	// Some servers call a .tgz gzip-encoded; the bytes must stay as they are.
	transport.DisableCompression = true
	return transport
}

var errBadRedirect = errors.New("the server redirects in a loop, or from https to plain http")

func checkRedirect(next *http.Request, via []*http.Request) error {
	if len(via) >= 10 || via[len(via)-1].URL.Scheme == "https" && next.URL.Scheme != "https" {
		return errBadRedirect
	}
	return nil
}

type temporaryError struct {
	error
	retryAfter time.Duration
}

func (c Client) attempt(ctx context.Context, client *http.Client, address, path string) error {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	watchdog := time.AfterFunc(c.Stall, func() { cancel(fmt.Errorf("the server sent nothing for %s", c.Stall)) })
	defer watchdog.Stop()

	request, err := http.NewRequestWithContext(ctx, http.MethodGet, address, nil)
	if err != nil {
		return err
	}
	request.Header.Set("User-Agent", "pottsbench")
	// Without this a server may compress as it likes, and ranges count other bytes.
	request.Header.Set("Accept-Encoding", "identity")
	offset := size(path)
	if offset > 0 {
		request.Header.Set("Range", fmt.Sprintf("bytes=%d-", offset))
		if validator, err := os.ReadFile(validatorPath(path)); err == nil && len(validator) > 0 {
			request.Header.Set("If-Range", string(validator))
		}
	}
	response, err := client.Do(request)
	if err != nil {
		return networkError(err)
	}
	defer response.Body.Close()

	total := response.ContentLength
	switch contentRange := response.Header.Get("Content-Range"); response.StatusCode {
	case http.StatusOK:
		offset = 0
	case http.StatusPartialContent, http.StatusRequestedRangeNotSatisfiable:
		if offset > 0 && contentRange == fmt.Sprintf("bytes */%d", offset) {
			return nil // an earlier run got it all
		}
		var first, last int64
		if n, _ := fmt.Sscanf(contentRange, "bytes %d-%d/%d", &first, &last, &total); n != 3 || first != offset {
			Discard(path)
			return &temporaryError{error: errors.New("the server could not resume")}
		}
	default:
		return statusError(response)
	}
	if total > c.MaxBytes {
		return c.errTooLarge(path)
	}
	body := bufio.NewReader(response.Body)
	if offset == 0 {
		if err := begin(path, response.Header, body); err != nil {
			return err
		}
	}
	if total >= 0 {
		c.Logf("Its size is %.1f MB.", float64(total)/1e6)
	}
	err = c.receive(path, body, offset, total, watchdog)
	if size(path) > c.MaxBytes {
		return c.errTooLarge(path)
	}
	return err
}

// begin starts the file afresh, unless the answer is a web page or other text.
func begin(path string, header http.Header, body *bufio.Reader) error {
	start, err := body.Peek(512)
	if err != nil && !errors.Is(err, io.EOF) {
		return networkError(err)
	}
	if kind := http.DetectContentType(start); strings.HasPrefix(kind, "text/") {
		return fmt.Errorf("%w: the server sent an HTML page or other text, such as an error or login page", ErrNotThere)
	}
	validator := header.Get("ETag")
	if validator == "" || strings.HasPrefix(validator, "W/") {
		validator = header.Get("Last-Modified")
	}
	if err := os.WriteFile(path, nil, 0o666); err != nil {
		return err
	}
	return os.WriteFile(validatorPath(path), []byte(validator), 0o666)
}

func (c Client) receive(path string, body io.Reader, done, total int64, watchdog *time.Timer) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
	if err != nil {
		return err
	}
	defer file.Close()
	buffer := make([]byte, 1<<16)
	for done <= c.MaxBytes {
		n, err := body.Read(buffer)
		watchdog.Reset(c.Stall)
		if _, err := file.Write(buffer[:n]); err != nil {
			return err
		}
		done += int64(n)
		c.Progress(done, total)
		switch {
		case errors.Is(err, io.EOF) && done >= total:
			return file.Close()
		case err != nil:
			return networkError(err)
		}
	}
	return nil
}

func (c Client) errTooLarge(path string) error {
	Discard(path)
	return fmt.Errorf("the file is past the limit of %d MiB, so it is not the data set", c.MaxBytes>>20)
}

func networkError(err error) error {
	if wrapped := new(url.Error); errors.As(err, &wrapped) {
		err = wrapped.Err // the caller names the address
	}
	dns := new(net.DNSError)
	switch {
	case errors.Is(err, errBadRedirect), errors.As(err, new(*tls.CertificateVerificationError)),
		errors.As(err, &dns) && dns.IsNotFound, errors.Is(err, fs.ErrPermission):
		return err
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		err = errors.New("the connection was cut")
	}
	return &temporaryError{error: err}
}

func statusError(response *http.Response) error {
	code := response.StatusCode
	err := fmt.Errorf("the server answered %d %s", code, http.StatusText(code))
	switch {
	case code == http.StatusRequestTimeout, code == http.StatusTooManyRequests, code >= 500:
		return &temporaryError{err, min(retryAfter(response.Header), maxRetryAfter)}
	case code >= 400:
		return fmt.Errorf("%w: %w", ErrNotThere, err)
	}
	return err
}

// retryAfter reads the header of that name, which gives seconds or a date. A
// date counts from the server's own clock, since ours may be wrong.
func retryAfter(header http.Header) time.Duration {
	value := header.Get("Retry-After")
	if seconds, err := strconv.ParseUint(value, 10, 32); err == nil {
		return time.Duration(seconds) * time.Second
	}
	date, err := http.ParseTime(value)
	if err != nil {
		return 0
	}
	now, err := http.ParseTime(header.Get("Date"))
	if err != nil {
		now = time.Now()
	}
	return max(date.Sub(now), 0)
}
