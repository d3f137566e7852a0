package report

import (
	"os"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/onboard/onboard/internal/record"
	"github.com/onboard/onboard/internal/web/webtest"
)

func TestThePageInChromium(t *testing.T) {
	const markup = `</title></svg><img src=x onerror="document.title='run'"><script>document.title='run'</script>&amp;` +
		"a_name_that_is_far_too_long_for_the_screen_of_any_phone_and_has_no_space_in_it"
	p := planners(1)[0].lists("abc").flies(1, "a").shoots(1, "a")
	p.Name, p.Record.Damaged = markup, 1
	l := p.Record.Entries[0].List
	l.Tasks[0].Name, l.Tasks[1].Name, l.Tasks[1].Reason = markup, markup, record.Reason{Text: markup, State: "unflyable"}
	l.Zones = []record.Zone{{Name: markup, Path: l.Tasks[1].Path, RadiusM: 30}}
	page, err := reportOf(t, 0, p).Page(nil)
	check(t, err)
	path := filepath.Join(t.TempDir(), "report.html")
	check(t, os.WriteFile(path, page, 0o600))

	b := webtest.Start(t)
	for figure, width := range map[string]int{"#wide": 1280, "#narrow": 360} {
		b.Visit("file://"+path, width, 900)
		b.Until(`document.readyState == "complete" && $("#task-1 bdi").innerText == ` + strconv.Quote(markup))
		b.Until(`!$("script, img, [src]") && document.title != "run" && performance.getEntriesByType("resource").length == 0`)
		b.Until(`document.documentElement.scrollWidth <= ` + strconv.Itoa(width))
		b.Until(`$("` + figure + `").checkVisibility() && $("` + figure + `").querySelectorAll(".gap").length == 2`)
		b.Until(`[...document.querySelectorAll("a")].every((a) => $(a.getAttribute("href")))`)
		b.Click(figure + ` a[href="#task-3"] circle`)
		b.Until(webtest.Says(":target", "not flown"))
	}
}
