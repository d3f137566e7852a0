// Package web serves the live map: a page that is part of the binary, and the
// service's status as JSON. Only on a console can anything that it serves give an order.
package web

import (
	"context"
	"embed"
	"encoding/json"
	"errors"
	"fmt"
	"hash/maphash"
	"net"
	"net/http"
	"path"
	"time"

	"golang.org/x/net/netutil"

	"github.com/onboard/onboard/internal/chart"
	"github.com/onboard/onboard/internal/console"
	"github.com/onboard/onboard/internal/report"
	"github.com/onboard/onboard/internal/status"
)

const (
	// maxConnections bounds the memory that viewers can take from a flight.
	maxConnections  = 64
	snapshotTimeout = 2 * time.Second

	policy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
		"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"
)

//go:embed page
var page embed.FS

var contentTypes = map[string]string{
	".html": "text/html; charset=utf-8",
	".css":  "text/css; charset=utf-8",
	".js":   "text/javascript; charset=utf-8",
	".svg":  "image/svg+xml",
}

// Config says what is served. It has either a Snapshot or a Console.
type Config struct {
	// Snapshot is called only for a request, one call at a time, and its result is not changed.
	Snapshot func(context.Context) (status.Snapshot, error)
	// Report, when set, returns that of a job, or with 0 of the latest. A Console has its own.
	Report func(ctx context.Context, job uint16) (report.Report, error)
	// Console is given the orders of those who have the Token.
	Console *console.Console
	Token   string
	// Host is a name by which a console may be reached, besides this computer's own.
	Host string
	// Tiles and Ground, when set, are the map's background. Ground must be safe for concurrent use.
	Tiles  Tiles
	Ground chart.Ground
}

// Serve answers on l until ctx ends, then closes l and returns nil.
func Serve(ctx context.Context, l net.Listener, config Config) error {
	server := http.Server{
		Handler:        newHandler(config),
		BaseContext:    func(net.Listener) context.Context { return ctx },
		ReadTimeout:    10 * time.Second,
		WriteTimeout:   time.Minute,
		IdleTimeout:    15 * time.Second,
		MaxHeaderBytes: 16 << 10,
	}
	defer server.Close()
	defer context.AfterFunc(ctx, func() { server.Close() })()
	if err := server.Serve(netutil.LimitListener(l, maxConnections)); !errors.Is(err, http.ErrServerClosed) {
		return fmt.Errorf("the map at %s stopped: %w", l.Addr(), err)
	}
	return nil
}

type handler struct {
	http.ServeMux
	Config
	// turn is held while a snapshot is taken and encoded, and guards feed. However
	// many watch, the planner keeps all cores but one.
	turn chan struct{}
	feed feed
	// view is what the feed's latest edition was made of, on a console.
	view console.View
	// shading is held while a relief is drawn.
	shading chan struct{}
	// reporting is held while a report is made, and guards shown.
	reporting chan struct{}
	shown     report.Report
	zip       zipper
	seed      maphash.Seed
}

func newHandler(config Config) *handler {
	h := &handler{Config: config, turn: make(chan struct{}, 1), shading: make(chan struct{}, 1), seed: maphash.MakeSeed()}
	h.feed.background = h.routeBackground()
	if h.Console != nil {
		h.routeOrders()
		h.Report = h.Console.Report
	}
	if h.Report != nil {
		h.reporting = make(chan struct{}, 1)
		h.HandleFunc("GET /report", h.serveReport)
	}
	h.HandleFunc("GET /{$}", func(w http.ResponseWriter, r *http.Request) { h.file(w, r, "index.html") })
	h.HandleFunc("GET /{name}", func(w http.ResponseWriter, r *http.Request) { h.file(w, r, r.PathValue("name")) })
	h.HandleFunc("GET /api/status", h.live(h.status))
	h.HandleFunc("GET /feed", h.live(h.changes))
	return h
}

func (h *handler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Content-Security-Policy", policy)
	w.Header().Set("X-Content-Type-Options", "nosniff")
	w.Header().Set("Cross-Origin-Resource-Policy", "same-origin")
	if h.Console != nil && !h.isOwnHost(r.Host) {
		http.Error(w, "a console answers only to its IP address, localhost, or this computer's name", http.StatusMisdirectedRequest)
		return
	}
	h.ServeMux.ServeHTTP(w, r)
}

func (h *handler) file(w http.ResponseWriter, r *http.Request, name string) {
	data, err := page.ReadFile("page/" + name)
	if err != nil {
		http.NotFound(w, r)
		return
	}
	tag := fmt.Sprintf(`W/"%x"`, maphash.Bytes(h.seed, data))
	w.Header().Set("ETag", tag)
	w.Header().Set("Cache-Control", "no-cache")
	if r.Header.Get("If-None-Match") == tag {
		w.WriteHeader(http.StatusNotModified)
		return
	}
	h.zip.send(w, r, contentTypes[path.Ext(name)], data)
}

// live serves JSON that is made from a snapshot.
func (h *handler) live(encode func(context.Context, *http.Request) ([]byte, error)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		ctx, cancel := context.WithTimeout(r.Context(), snapshotTimeout)
		defer cancel()
		w.Header().Set("Cache-Control", "no-store")
		data, err := encode(ctx, r)
		if err != nil {
			http.Error(w, "the service gave no status: "+err.Error(), http.StatusServiceUnavailable)
			return
		}
		h.zip.send(w, r, "application/json", append(data, '\n'))
	}
}

// inTurn calls f while it holds a turn.
func inTurn(ctx context.Context, turn chan struct{}, f func() ([]byte, error)) ([]byte, error) {
	select {
	case turn <- struct{}{}:
		defer func() { <-turn }()
		return f()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

func (h *handler) status(ctx context.Context, _ *http.Request) ([]byte, error) {
	encode := func(s status.Snapshot, err error) ([]byte, error) {
		if err != nil {
			return nil, err
		}
		if s.Copters == nil {
			s.Copters = []status.Copter{}
		}
		return json.Marshal(s)
	}
	if h.Console != nil {
		return encode(h.Console.Snapshot(ctx)) // which may wait for the radio, and so takes no turn
	}
	return inTurn(ctx, h.turn, func() ([]byte, error) { return encode(h.Snapshot(ctx)) })
}

func (h *handler) changes(ctx context.Context, r *http.Request) ([]byte, error) {
	return inTurn(ctx, h.turn, func() ([]byte, error) {
		now := time.Now()
		if err := h.refresh(ctx, now); err != nil {
			return nil, err
		}
		d := h.feed.since(r.URL.Query().Get("since"))
		if h.Console != nil {
			d.Now, d.Console = h.view.PlannerTime, h.desk(r, now)
		}
		return json.Marshal(d)
	})
}

// refresh makes a new edition, unless the latest still serves.
func (h *handler) refresh(ctx context.Context, now time.Time) error {
	if !h.feed.stale(now) {
		return nil
	}
	if h.Console != nil {
		h.view = h.Console.View()
		return h.feed.update(h.view.Snapshot, now)
	}
	s, err := h.Snapshot(ctx)
	if err != nil {
		return err
	}
	return h.feed.update(s, now)
}
