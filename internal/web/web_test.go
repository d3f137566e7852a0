package web

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"reflect"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/chart/charttest"
	"github.com/onboard/onboard/internal/status"
)

var field = geo.Position{LatDeg: 35.18, LonDeg: 136.9}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// service serves a snapshot that a test may replace; with nil it fails.
type service struct {
	url string
	now atomic.Pointer[status.Snapshot]
}

func startService(t *testing.T, first status.Snapshot, config Config) *service {
	t.Helper()
	l, err := net.Listen("tcp", "127.0.0.1:0")
	check(t, err)
	s, ended := &service{url: "http://" + l.Addr().String()}, make(chan error)
	s.now.Store(&first)
	config.Snapshot = func(context.Context) (status.Snapshot, error) {
		if now := s.now.Load(); now != nil {
			return *now, nil
		}
		return status.Snapshot{}, errors.New("stopped")
	}
	go func() {
		ended <- Serve(t.Context(), l, config)
	}()
	t.Cleanup(func() { check(t, <-ended) })
	return s
}

func (s *service) request(t *testing.T, method, path string, header http.Header) (int, http.Header, string) {
	t.Helper()
	r, err := http.NewRequest(method, s.url+path, nil)
	check(t, err)
	r.Header = header
	response, err := http.DefaultClient.Do(r)
	check(t, err)
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	check(t, err)
	return response.StatusCode, response.Header, string(body)
}

func TestStatusIsTheSnapshot(t *testing.T) {
	want := charttest.Job(field, 8)
	want.Events = nil // whose times come back in another zone
	_, header, body := startService(t, want, Config{}).request(t, "GET", "/api/status", nil)
	var got status.Snapshot
	check(t, json.Unmarshal([]byte(body), &got))
	if !reflect.DeepEqual(got, want) || header.Get("Content-Type") != "application/json" {
		t.Errorf("got %s as %s", body, header.Get("Content-Type"))
	}
}

func TestNoCoptersAreAnEmptyList(t *testing.T) {
	if _, _, body := startService(t, status.Snapshot{}, Config{}).request(t, "GET", "/api/status", nil); !strings.Contains(body, `"copters":[]`) {
		t.Error(body)
	}
}

func TestItOnlyReadsAndAlwaysSendsItsPolicy(t *testing.T) {
	s := startService(t, status.Snapshot{}, Config{})
	for request, want := range map[string]int{
		"GET /": 200, "HEAD /main.js": 200, "GET /feed": 200, "GET /web.go": 404, "GET /..%2fweb.go": 404,
		"POST /api/status": 405, "PUT /": 405, "DELETE /feed": 405, "POST /orders": 405, "POST /drafts": 405,
	} {
		method, path, _ := strings.Cut(request, " ")
		if got, header, _ := s.request(t, method, path, nil); got != want || header.Get("Content-Security-Policy") != policy {
			t.Errorf("%s: %d with %v, want %d", request, got, header, want)
		}
	}
}

func TestFilesAreCompressedOnRequestAndSentOnce(t *testing.T) {
	s := startService(t, status.Snapshot{}, Config{})
	for accept, want := range map[string]string{"gzip, br": "gzip", "br, gzip;q=0.5": "gzip", "gzip;q=0": "", "identity": ""} {
		_, header, _ := s.request(t, "GET", "/", http.Header{"Accept-Encoding": {accept}})
		if got := header.Get("Content-Encoding"); got != want {
			t.Errorf("%q gets %q", accept, got)
		}
		if got, _, _ := s.request(t, "GET", "/", http.Header{"If-None-Match": {header.Get("ETag")}}); got != http.StatusNotModified {
			t.Errorf("the second request got %d", got)
		}
	}
}

func TestAServiceThatDoesNotAnswerIsReported(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		h := newHandler(Config{Snapshot: func(ctx context.Context) (status.Snapshot, error) {
			<-ctx.Done()
			return status.Snapshot{}, ctx.Err()
		}})
		for _, path := range []string{"/api/status", "/feed"} {
			w := httptest.NewRecorder()
			if h.ServeHTTP(w, httptest.NewRequest("GET", path, nil)); w.Code != http.StatusServiceUnavailable {
				t.Errorf("%s: %d %s", path, w.Code, w.Body)
			}
		}
	})
}
