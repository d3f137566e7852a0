package web

import (
	"context"
	"net/http"
	"strings"
	"testing"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/record"
	"github.com/onboard/onboard/internal/report"
	"github.com/onboard/onboard/internal/status"
)

func TestTheReportIsServedWithItsFiles(t *testing.T) {
	list := record.List{Tasks: []record.Task{{Key: "a", Name: "Mast", Kind: "point", Path: []geo.Position{field}, Targets: []record.Target{{}}}}}
	s := startService(t, status.Snapshot{}, Config{Report: func(_ context.Context, job uint16) (report.Report, error) {
		return report.Of(int(job), report.Source{Present: &list})
	}})
	code, header, page := s.request(t, "GET", "/report", nil)
	if code != http.StatusOK || !strings.Contains(page, `href="report?job=1&amp;as=-tasks.csv"`) || !strings.HasPrefix(header.Get("Content-Security-Policy"), report.Policy) {
		t.Errorf("%d %v\n%s", code, header, page)
	}
	_, header, sheet := s.request(t, "GET", "/report?job=1&as=-tasks.csv", nil)
	if !strings.Contains(sheet, "1,Mast,point,not done") || header.Get("Content-Disposition") != `attachment; filename="onboard-report-tasks.csv"` {
		t.Errorf("%v\n%s", header, sheet)
	}
	for _, path := range []string{"/report?job=2", "/report?job=-1", "/report?as=.exe"} {
		if code, _, _ := s.request(t, "GET", path, nil); code != http.StatusNotFound {
			t.Errorf("%s: %d", path, code)
		}
	}
	if code, _, _ := s.request(t, "GET", "/report", http.Header{"Sec-Fetch-Site": {"cross-site"}, "Sec-Fetch-Dest": {"image"}}); code != http.StatusForbidden {
		t.Errorf("another site's picture got %d", code)
	}
}
