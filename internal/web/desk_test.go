package web

import (
	"context"
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"testing"
	"time"

	"github.com/onboard/onboard/internal/chart/charttest"
	"github.com/onboard/onboard/internal/console"
	"github.com/onboard/onboard/internal/status"
	"github.com/onboard/onboard/internal/web/webtest"
)

// startDesk serves the page as a console would whose token is "good", whose fleet is ready,
// and whose status is 2 s old. The test sets its orders.
func startDesk(t *testing.T, now time.Time) (url string, orders *atomic.Pointer[[]console.Order]) {
	job := charttest.Job(field, 2)
	job.State, job.Copters[0].Armed = status.Ready, false
	h := newHandler(Config{Token: "good", Snapshot: func(context.Context) (status.Snapshot, error) { return job, nil }})
	check(t, h.refresh(t.Context(), now))
	orders = new(atomic.Pointer[[]console.Order])
	orders.Store(new([]console.Order))
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path != "/feed" {
			h.ServeHTTP(w, r)
			return
		}
		d := h.feed.since(r.URL.Query().Get("since"))
		d.Console = &desk{AgeS: new(2.0), LiveForS: 600, Unlocked: h.hasToken(r), Orders: dated(*orders.Load(), now)}
		_ = json.NewEncoder(w).Encode(d) // the page may have left
	}))
	t.Cleanup(server.Close)
	return server.URL, orders
}

func TestTheDeskInChromium(t *testing.T) {
	now := time.Now()
	url, orders := startDesk(t, now)
	b := webtest.Start(t)
	b.Open(url+"/#token=good", 1280, 720)
	b.Until(`!location.hash && !$("#start").disabled`)
	order := func(kind string, fate console.Fate, givenS, endedS time.Duration) console.Order {
		return console.Order{Kind: kind, Fate: fate, Given: now.Add(-givenS * time.Second), Ended: now.Add(-endedS * time.Second)}
	}
	// after waits until the log has the orders, and returns what an expression is then.
	after := func(logged, expression string, given ...console.Order) string {
		orders.Store(&given)
		return b.Until(says("#events", logged) + ` && String(` + expression + `)`)
	}
	const fates = `[...document.querySelectorAll("#fates .what")].map((e) => e.textContent).join() || "none"`

	if got := after("Recall: accepted", fates, order("recall", console.Accepted, 50, 1)); got != `"Recall: accepted"` {
		t.Errorf("for a recall that has got through at last, the page shows %s", got)
	}
	got := after("Upload: refused", fates, order("send", console.Refused, 15, 3), order("hold", console.Accepted, 10, 9))
	if got != `"Upload: refused"` {
		t.Errorf("for an upload that was refused after a later order, the page shows %s", got)
	}
	if after("Upload: accepted", `$("#start").disabled`, order("send", console.Accepted, 9, 1)) != `"true"` {
		t.Error("a start is offered for a status from before the upload")
	}
	if after("Hold: refused", `$("#start").disabled`, order("send", console.Accepted, 9, 4), order("hold", console.Refused, 1, 1)) != `"false"` {
		t.Error("no start is offered for a status from after the upload")
	}

	b.Until(`location.hash = "token=old"`)
	if b.Until(`!location.hash && localStorage.token`) != `"good"` {
		t.Fatal("the address of an earlier run has locked every tab")
	}
	b.Until(webtest.InReach("#recall"))
}
