package web

import (
	"cmp"
	"crypto/rand"
	"crypto/subtle"
	"encoding/json"
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/onboard/onboard/internal/console"
)

const (
	maxOrderBytes = 1 << 10
	// maxDraftBytes is above the limit of the readers of files, whose error says more.
	maxDraftBytes = 256 << 20
	draftPatience = 5 * time.Minute
)

// NewToken returns a token, and the address of a console's page that holds it. The token
// is in the fragment, which a browser sends to nobody.
func NewToken(l net.Listener) (token, address string) {
	token, host := rand.Text(), l.Addr().String()
	if at, err := netip.ParseAddrPort(host); err == nil && at.Addr().IsUnspecified() {
		host = fmt.Sprintf("127.0.0.1:%d", at.Port())
	}
	return token, "http://" + host + "/#token=" + token
}

// desk is what a console's page needs besides the map. It is as of each answer.
type desk struct {
	// AgeS is absent until a status has come.
	AgeS     *float64 `json:"age_s,omitempty"`
	LiveForS float64  `json:"live_for_s"`
	Trouble  string   `json:"trouble,omitempty"`
	// MapAgeS is absent until a map has come.
	MapAgeS   *float64 `json:"map_age_s,omitempty"`
	MapBehind bool     `json:"map_behind,omitempty"`
	MapComing float64  `json:"map_coming,omitempty"`
	// Unlocked is set if the request had the token.
	Unlocked bool        `json:"unlocked"`
	Orders   []deskOrder `json:"orders"`
}

type deskOrder struct {
	console.Order
	// AgeS counts from its end, if it has one.
	AgeS float64 `json:"age_s"`
}

func (h *handler) desk(r *http.Request, now time.Time) *desk {
	v := h.view
	d := &desk{
		LiveForS: v.LiveFor.Seconds(), Trouble: v.Trouble, MapBehind: v.MapBehind, MapComing: v.MapComing,
		Unlocked: h.hasToken(r), Orders: dated(h.Console.Orders(), now),
	}
	if !v.TakenAt.IsZero() {
		d.AgeS = new(v.Age(now).Seconds())
	}
	if !v.MapTakenAt.IsZero() {
		d.MapAgeS = new(now.Sub(v.MapTakenAt).Seconds())
	}
	return d
}

func dated(orders []console.Order, now time.Time) []deskOrder {
	aged := []deskOrder{}
	for _, o := range orders {
		aged = append(aged, deskOrder{o, now.Sub(cmp.Or(o.Ended, o.Given)).Seconds()})
	}
	return aged
}

// isOwnHost keeps out a site that has pointed its own name at this computer, which
// would make it the page's origin.
func (h *handler) isOwnHost(hostPort string) bool {
	host := strings.ToLower(strings.TrimSuffix((&url.URL{Host: hostPort}).Hostname(), "."))
	if _, err := netip.ParseAddr(host); err == nil {
		return true
	}
	own, _ := os.Hostname()
	own = strings.ToLower(own)
	return host != "" && slices.Contains([]string{"localhost", own, own + ".local", strings.ToLower(h.Host)}, host)
}

func (h *handler) hasToken(r *http.Request) bool {
	return h.Token != "" && subtle.ConstantTimeCompare([]byte(r.Header.Get("Authorization")), []byte("Bearer "+h.Token)) == 1
}

func (h *handler) routeOrders() {
	for pattern, serve := range map[string]http.HandlerFunc{"POST /orders": h.order, "POST /drafts": h.draft} {
		h.Handle(pattern, http.NewCrossOriginProtection().Handler(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if !h.hasToken(r) {
				http.Error(w, "this page lacks the console's token: open the address that the console printed", http.StatusForbidden)
				return
			}
			serve(w, r)
		})))
	}
}

// order answers as soon as an order is begun. The feed tells what becomes of it.
func (h *handler) order(w http.ResponseWriter, r *http.Request) {
	var o struct {
		Kind       string `json:"kind"`
		Copter     uint8  `json:"copter"`
		Draft      int    `json:"draft"`
		ClearFence bool   `json:"clear_fence"`
	}
	err := json.NewDecoder(http.MaxBytesReader(w, r.Body, maxOrderBytes)).Decode(&o)
	if err != nil {
		http.Error(w, "the order cannot be read: "+err.Error(), http.StatusBadRequest)
		return
	}
	switch o.Kind {
	case "send":
		err = h.Console.Send(o.Draft, o.ClearFence)
	case "stop sending":
		h.Console.StopSending()
	default:
		err = h.Console.Give(o.Kind, o.Copter)
	}
	if err != nil {
		http.Error(w, err.Error(), http.StatusConflict)
		return
	}
	w.WriteHeader(http.StatusAccepted)
}

func (h *handler) draft(w http.ResponseWriter, r *http.Request) {
	control, deadline := http.NewResponseController(w), time.Now().Add(draftPatience)
	_, _ = control.SetReadDeadline(deadline), control.SetWriteDeadline(deadline) // else the server's own hold
	r.Body = http.MaxBytesReader(w, r.Body, maxDraftBytes)
	files, err := r.MultipartReader()
	var data []byte
	if err == nil {
		data, err = json.Marshal(h.Console.Read(r.Context(), files, r.URL.Query().Get("options")))
	}
	if err != nil {
		http.Error(w, err.Error(), http.StatusBadRequest)
		return
	}
	h.zip.send(w, r, "application/json", data)
}
