package web

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"time"

	"github.com/onboard/onboard/internal/report"
)

// reportPatience allows for a large report on a slow radio.
const reportPatience = 30 * time.Minute

// serveReport answers with the page, or with one of the files that it offers.
func (h *handler) serveReport(w http.ResponseWriter, r *http.Request) {
	query := r.URL.Query()
	job, err := strconv.ParseUint(cmp.Or(query.Get("job"), "0"), 10, 16)
	form := slices.IndexFunc(report.Files, func(f report.File) bool { return f.Suffix == query.Get("as") })
	switch {
	case err != nil || form < 0 && query.Has("as"):
		http.NotFound(w, r)
		return
	case r.Header.Get("Sec-Fetch-Site") == "cross-site" && r.Header.Get("Sec-Fetch-Dest") != "document":
		http.Error(w, "another site cannot ask for a report", http.StatusForbidden)
		return
	}
	ctx, cancel := context.WithTimeout(r.Context(), reportPatience)
	defer cancel()
	control, deadline := http.NewResponseController(w), time.Now().Add(reportPatience+time.Minute)
	_, _ = control.SetReadDeadline(deadline), control.SetWriteDeadline(deadline) // else the server's own hold
	data, err := inTurn(ctx, h.reporting, func() ([]byte, error) { return h.renderReport(ctx, uint16(job), form) })
	w.Header().Set("Cache-Control", "no-store")
	switch {
	case errors.Is(err, report.ErrNoJob):
		http.Error(w, "no report: "+err.Error(), http.StatusNotFound)
		return
	case err != nil:
		http.Error(w, "no report: "+err.Error(), http.StatusServiceUnavailable)
		return
	case form >= 0:
		w.Header().Set("Content-Disposition", fmt.Sprintf("attachment; filename=%q", report.Name+report.Files[form].Suffix))
	}
	w.Header().Set("Content-Security-Policy", report.Policy+"; frame-ancestors 'none'")
	h.zip.send(w, r, report.Files[max(0, form)].ContentType, data)
}

// renderReport returns one of report.Files, or with a negative form the page that links to them.
// A console makes those of the report that it showed last, which then crosses the radio only once.
func (h *handler) renderReport(ctx context.Context, job uint16, form int) ([]byte, error) {
	made := h.shown
	if form < 0 || job == 0 || made.Job != int(job) {
		var err error
		if made, err = h.Report(ctx, job); err != nil {
			return nil, err
		}
	}
	if h.Console != nil {
		h.shown = made
	}
	if form >= 0 {
		return report.Files[form].Render(made)
	}
	address := func(job int) string { return "report?job=" + strconv.Itoa(job) }
	return made.Page(&report.Links{Job: address, File: func(suffix string) string { return address(made.Job) + "&as=" + url.QueryEscape(suffix) }})
}
