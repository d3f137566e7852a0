// Package webtest drives a browser, for the tests of the page.
package webtest

import (
	"bufio"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"testing"
	"time"
)

// Browser drives headless Chromium through the DevTools protocol, which is JSON
// over two pipes.
type Browser struct {
	// T is the test that a fault on the page fails.
	T       *testing.T
	to      *os.File
	from    *bufio.Reader
	session string
	calls   int
}

// Start runs a browser until the test ends, or skips the test if there is none.
func Start(t *testing.T) *Browser {
	t.Helper()
	program := ""
	for _, name := range []string{"chromium", "chromium-browser", "google-chrome"} {
		if path, err := exec.LookPath(name); err == nil && program == "" {
			program = path
		}
	}
	if program == "" || testing.Short() {
		t.Skip("skipped: the page is tested only with chromium on PATH, and not with -short")
	}
	// Chromium's helpers may still write to the profile after it has ended, which
	// would fail the strict removal of t.TempDir.
	profile, err := os.MkdirTemp("", "onboard-chromium-")
	check(t, err)
	t.Cleanup(func() { os.RemoveAll(profile) })
	cmd := exec.Command(program, "--headless", "--remote-debugging-pipe", "--user-data-dir="+profile,
		"--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
		"--disable-component-update", "--disable-sync", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")
	if os.Geteuid() == 0 {
		cmd.Args = append(cmd.Args, "--no-sandbox")
	}
	commands, to, err := os.Pipe()
	check(t, err)
	from, answers, err := os.Pipe()
	check(t, err)
	cmd.ExtraFiles = []*os.File{commands, answers}
	check(t, cmd.Start())
	commands.Close()
	answers.Close()
	t.Cleanup(func() {
		to.Close() // which ends it
		defer time.AfterFunc(10*time.Second, func() { _ = cmd.Process.Kill() }).Stop()
		_ = cmd.Wait()
		from.Close()
	})
	check(t, from.SetReadDeadline(time.Now().Add(8*time.Minute)))

	b := &Browser{T: t, to: to, from: bufio.NewReader(from)}
	target := b.call("Target.createTarget", `{"url":"about:blank"}`).TargetID
	b.session = b.call("Target.attachToTarget", fmt.Sprintf(`{"targetId":%q,"flatten":true}`, target)).SessionID
	b.call("Page.enable", `{}`)
	b.call("Log.enable", `{}`)
	b.call("Runtime.enable", `{}`)
	return b
}

// result has the fields of every answer that the tests need.
type result struct {
	TargetID, SessionID string
	Data                []byte
	Result              struct{ Value json.RawMessage }
	ExceptionDetails    json.RawMessage
}

// call also fails the test for any exception or breach of policy on the page.
func (b *Browser) call(method, params string) result {
	b.T.Helper()
	b.calls++
	request, err := json.Marshal(struct {
		ID      int             `json:"id"`
		Session string          `json:"sessionId,omitempty"`
		Method  string          `json:"method"`
		Params  json.RawMessage `json:"params"`
	}{b.calls, b.session, method, json.RawMessage(params)})
	check(b.T, err)
	_, err = b.to.Write(append(request, 0))
	check(b.T, err)
	for {
		line, err := b.from.ReadBytes(0)
		check(b.T, err)
		var answer struct {
			ID     int
			Method string
			Params struct{ Entry struct{ Source string } }
			Result result
			Error  json.RawMessage
		}
		check(b.T, json.Unmarshal(line[:len(line)-1], &answer))
		if answer.Error != nil || answer.Result.ExceptionDetails != nil ||
			answer.Method == "Runtime.exceptionThrown" || answer.Params.Entry.Source == "security" {
			b.T.Fatalf("%s\nto %s %s", line, method, params)
		}
		if answer.ID == b.calls {
			return answer.Result
		}
	}
}

// Resize gives the window a size.
func (b *Browser) Resize(width, height int) {
	b.T.Helper()
	b.call("Emulation.setDeviceMetricsOverride", fmt.Sprintf(`{"width":%d,"height":%d,"deviceScaleFactor":1,"mobile":true}`, width, height))
}

// Visit shows any page in a window of some size.
func (b *Browser) Visit(url string, width, height int) {
	b.T.Helper()
	b.Resize(width, height)
	b.call("Page.navigate", fmt.Sprintf(`{"url":%q}`, url))
}

// Open visits the live map, and waits until it has a status.
func (b *Browser) Open(url string, width, height int) {
	b.T.Helper()
	b.Visit(url, width, height)
	b.Until(`!$("#contact").hidden`)
}

// Until waits for a JavaScript expression to be truthy, and returns it as JSON.
func (b *Browser) Until(expression string) string {
	b.T.Helper()
	script, err := json.Marshal(`new Promise((resolve, reject) => {
		const $ = (selector) => document.querySelector(selector), end = Date.now() + 60000;
		(function look() {
			let value;
			try { value = (` + expression + `); } catch {}
			if (value) resolve(value);
			else if (Date.now() > end) reject("never true; the page says: " + document.body.innerText);
			else setTimeout(look, 50);
		})();
	})`)
	check(b.T, err)
	return string(b.call("Runtime.evaluate", fmt.Sprintf(`{"expression":%s,"awaitPromise":true,"returnByValue":true}`, script)).Result.Value)
}

// Touch puts fingers down at the first of the steps, and lifts them after the last.
// A step is x and y of each finger.
func (b *Browser) Touch(steps ...[]float64) {
	b.T.Helper()
	kind := "touchStart"
	for _, step := range steps {
		fingers := ""
		for i := 0; i < len(step); i += 2 {
			fingers += fmt.Sprintf(`,{"id":%d,"x":%g,"y":%g}`, i, step[i], step[i+1])
		}
		b.call("Input.dispatchTouchEvent", fmt.Sprintf(`{"type":%q,"touchPoints":[%s]}`, kind, fingers[1:]))
		kind = "touchMove"
	}
	b.call("Input.dispatchTouchEvent", `{"type":"touchEnd","touchPoints":[]}`)
}

// Says is JavaScript for whether an element shows a text.
func Says(selector, text string) string {
	return fmt.Sprintf(`$(%q).checkVisibility() && $(%[1]q).innerText.replaceAll("\u00a0", " ").includes(%q)`, selector, text)
}

// Painted is JavaScript for the middle of a canvas's pixels of one colour, as [x, y] on the page.
func Painted(selector, colour string) string {
	return `(() => {
		const canvas = $("` + selector + `"), box = canvas.getBoundingClientRect();
		const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
		let n = 0, x = 0, y = 0;
		for (let i = 0; i < data.length / 4; i++) {
			if ((data[4*i] << 16 | data[4*i+1] << 8 | data[4*i+2]) === 0x` + colour[1:] + `) n++, x += i % canvas.width, y += Math.floor(i / canvas.width);
		}
		return n && [box.x + x / n, box.y + y / n];
	})()`
}

// InReach is JavaScript for the middle of a button, as [x, y], if that is enabled and
// can be seen without scrolling.
func InReach(selector string) string {
	return fmt.Sprintf(`(() => {
		const button = $(%q), box = button.getBoundingClientRect(), at = [box.x + box.width / 2, box.y + box.height / 2];
		return !button.disabled && button.contains(document.elementFromPoint(...at)) && at;
	})()`, selector)
}

// Place waits for a JavaScript expression to give [x, y].
func (b *Browser) Place(expression string) (at []float64) {
	b.T.Helper()
	check(b.T, json.Unmarshal([]byte(b.Until(expression)), &at))
	return at
}

// Click presses a button with the mouse, once it is in reach.
func (b *Browser) Click(selector string) {
	b.T.Helper()
	at := b.Place(InReach(selector))
	for _, kind := range []string{"mousePressed", "mouseReleased"} {
		b.call("Input.dispatchMouseEvent", fmt.Sprintf(`{"type":%q,"x":%g,"y":%g,"button":"left","clickCount":1}`, kind, at[0], at[1]))
	}
}

// Drop drags a file onto the page.
func (b *Browser) Drop(path string) {
	b.T.Helper()
	for _, kind := range []string{"dragEnter", "dragOver", "drop"} {
		b.call("Input.dispatchDragEvent", fmt.Sprintf(`{"type":%q,"x":150,"y":200,"data":{"items":[],"files":[%q],"dragOperationsMask":1}}`, kind, path))
	}
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
