package web

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/onboard/onboard/internal/console"
	"github.com/onboard/onboard/internal/ground"
	"github.com/onboard/onboard/mavlink"
)

func TestOnlyTheConsolesOwnPageWithItsTokenGivesOrders(t *testing.T) {
	c, err := console.Start(t.Context(), console.Config{Ground: ground.Config{Links: []mavlink.Link{{Kind: mavlink.TCPIn, Address: "127.0.0.1:0"}}}})
	check(t, err)
	defer c.Close()
	h := newHandler(Config{Console: c, Token: "secret", Host: "laptop.example"})
	serve := func(method, url, body string, header ...string) *httptest.ResponseRecorder {
		w, r := httptest.NewRecorder(), httptest.NewRequest(method, url, strings.NewReader(body))
		for i := 0; i < len(header); i += 2 {
			r.Header.Set(header[i], header[i+1])
		}
		h.ServeHTTP(w, r)
		return w
	}
	const own, rebound, recall, key, token = "http://127.0.0.1:8080", "http://other.example:8080", `{"kind":"recall"}`, "Authorization", "Bearer secret"
	for _, path := range []string{"/orders", "/drafts"} {
		for name, w := range map[string]*httptest.ResponseRecorder{
			"no token":                 serve("POST", own+path, recall),
			"another token":            serve("POST", own+path, recall, key, "Bearer secre"),
			"the token in the address": serve("POST", own+path+"?token=secret", recall),
			"a GET":                    serve("GET", own+path, recall, key, token),
			"another site":             serve("POST", own+path, recall, key, token, "Sec-Fetch-Site", "cross-site"),
			"another port":             serve("POST", own+path, recall, key, token, "Origin", "http://127.0.0.1:9999"),
			"a sandboxed frame":        serve("POST", own+path, recall, key, token, "Origin", "null"),
			"a preflight":              serve("OPTIONS", own+path, "", "Origin", rebound, "Access-Control-Request-Method", "POST"),
			"a rebound name":           serve("POST", rebound+path, recall, key, token, "Origin", rebound, "Sec-Fetch-Site", "same-origin"),
			"a rebound reader":         serve("GET", rebound+"/feed", ""),
		} {
			if w.Code < 403 || w.Code > 421 || w.Header().Get("Access-Control-Allow-Origin") != "" || len(c.Orders()) > 0 {
				t.Fatalf("%s, %s: %d %s", path, name, w.Code, w.Body)
			}
		}
	}
	for _, host := range []string{"127.0.0.1:8080", "[::1]:8080", "localhost", "Laptop.example:8080"} {
		if w := serve("POST", "http://"+host+"/orders", recall, key, token, "Origin", "http://"+host); w.Code != http.StatusAccepted {
			t.Errorf("%s: %d %s", host, w.Code, w.Body)
		}
	}
	if orders := c.Orders(); len(orders) != 4 || orders[3].Kind != "recall" {
		t.Errorf("got %+v", orders)
	}
	for body, want := range map[string]int{`{"kind":"start"}`: 409, `{"kind":"land"}`: 409, `{"kind":"handback","copter":300}`: 400, `{"kind":"send","draft":9}`: 409} {
		if w := serve("POST", own+"/orders", body, key, token); w.Code != want {
			t.Errorf("%s: %d %s", body, w.Code, w.Body)
		}
	}

	for header, want := range map[string]string{token: `"unlocked":true`, "": `"unlocked":false`} {
		if body := serve("GET", own+"/feed", "", key, header).Body.String(); !strings.Contains(body, want) || strings.Contains(body, "secret") {
			t.Errorf("got %s", body)
		}
	}
	if w := serve("GET", own+"/api/status", ""); w.Code != http.StatusServiceUnavailable {
		t.Errorf("with no planner the status is %d %s", w.Code, w.Body)
	}
}

func TestTheServicesMapAnswersToAnyName(t *testing.T) {
	w := httptest.NewRecorder()
	if newHandler(Config{}).ServeHTTP(w, httptest.NewRequest("GET", "http://pi.example:8080/", nil)); w.Code != http.StatusOK {
		t.Errorf("got %d", w.Code)
	}
}
