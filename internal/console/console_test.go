package console

import (
	"bytes"
	"context"
	"errors"
	"mime/multipart"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/airtime"
	"github.com/onboard/onboard/internal/feed"
	"github.com/onboard/onboard/internal/ground"
	"github.com/onboard/onboard/internal/status"
	"github.com/onboard/onboard/internal/task"
	"github.com/onboard/onboard/mavlink"
)

var mast = task.Task{Name: "mast", Kind: task.Point, Path: []geo.Position{{LatDeg: 47.00000049996, LonDeg: 8}}, RadiusM: 15}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// planner is a stand-in. Its vehicle hears nothing while it is deaf.
type planner struct {
	mavlink.Vehicle
	feed feed.Server
	deaf atomic.Bool
}

func (p *planner) Handle(now time.Time, pk mavlink.Packet) {
	if p.feed.Handle(now, pk); !p.deaf.Load() {
		p.Vehicle.Handle(now, pk)
	}
}

func (p *planner) Tick(now time.Time) {
	p.Vehicle.Tick(now)
	_ = p.feed.Tick(now) // a test may have it fail
}

func (p *planner) Result() (bool, error) { return false, nil }

// connect serves a planner on a signed link, and returns a console for it. Each file
// reads as the mast, with a note that quotes the file.
func connect(t *testing.T, p *planner, snapshot func() (status.Snapshot, error)) *Console {
	t.Parallel()
	p.Self = mavlink.Address{System: 200, Component: 1}
	key := mavlink.KeyFromPassphrase("field day")
	node, err := mavlink.Open(t.Context(), mavlink.Config{Self: p.Self, Links: []mavlink.Link{{Kind: mavlink.TCPIn, Address: "127.0.0.1:0", Key: key}}})
	check(t, err)
	p.Send, p.feed = node.Send, feed.Server{Self: p.Self, SendOn: node.SendOn, Airtime: &airtime.Budget{}, Snapshot: snapshot}
	var serving sync.WaitGroup
	serving.Go(func() { _ = node.Run(t.Context(), p) })
	t.Cleanup(serving.Wait)
	c, err := Start(t.Context(), Config{
		Ground: ground.Config{Links: []mavlink.Link{{Kind: mavlink.TCP, Address: node.Links()[0].Bound, Key: key}}},
		Read: func(_ context.Context, path, _ string) (task.Job, error) {
			content, err := os.ReadFile(path)
			return task.Job{Tasks: []task.Task{mast}, Notes: []string{path + ": " + string(content)}}, err
		},
	})
	check(t, err)
	t.Cleanup(c.Close)
	return c
}

func live(t *testing.T, p *planner) *Console {
	c := connect(t, p, func() (status.Snapshot, error) {
		asUploaded := []geo.Position{{LatDeg: 47.0000005, LonDeg: 8}}
		return status.Snapshot{State: status.Ready, Tasks: []status.Task{{Name: "point 1", Path: asUploaded}}}, nil
	})
	await(t, func() bool { v := c.View(); return v.Live(time.Now()) && !v.MapBehind })
	return c
}

func await(t *testing.T, holds func() bool) {
	t.Helper()
	for limit, tick := time.After(30*time.Second), time.Tick(10*time.Millisecond); !holds(); {
		select {
		case <-limit:
			t.Fatal("it never came to hold")
		case <-tick:
		}
	}
}

// expect waits for an order's end.
func expect(t *testing.T, c *Console, number int, fate Fate, words string) {
	t.Helper()
	await(t, func() bool { return c.Orders()[number-1].Fate != Sending })
	if o := c.Orders()[number-1]; o.Fate != fate || !strings.Contains(o.Words, words) {
		t.Errorf("got %+v, want %s with %q", o, fate, words)
	}
}

// read makes a draft of files, each of which holds its own name.
func read(t *testing.T, c *Console, names ...string) Draft {
	var body bytes.Buffer
	form := multipart.NewWriter(&body)
	for _, name := range names {
		file, err := form.CreateFormFile("file", name)
		check(t, err)
		_, _ = file.Write([]byte(name))
	}
	check(t, form.Close())
	return c.Read(t.Context(), multipart.NewReader(&body, form.Boundary()), "")
}

func TestEachOrderSaysWhatBecameOfIt(t *testing.T) {
	p := &planner{}
	p.OnCommand = func(_ mavlink.Address, command common.MAV_CMD, _ [7]float32) common.MAV_RESULT {
		switch command {
		case common.MAV_CMD_MISSION_START:
			p.Say(common.MAV_SEVERITY_WARNING, "Refused: there are no tasks")
			return common.MAV_RESULT_DENIED
		case common.MAV_CMD_NAV_LOITER_UNLIM:
			p.Say(common.MAV_SEVERITY_WARNING, "Hold: copter 2 is silent")
			return common.MAV_RESULT_FAILED
		case common.MAV_CMD_USER_1:
			return common.MAV_RESULT_DENIED
		}
		p.Say(common.MAV_SEVERITY_NOTICE, "3 of 9 tasks done")
		p.Say(common.MAV_SEVERITY_NOTICE, "Recall: 2 copters coming home")
		return common.MAV_RESULT_ACCEPTED
	}
	c := live(t, p)
	for i, o := range []Order{
		{Kind: "start", Fate: Refused, Words: "there are no tasks"}, {Kind: "hold", Fate: InPart, Words: "copter 2 is silent"},
		{Kind: "recall", Fate: Accepted, Words: "2 copters coming home"}, {Kind: "handback", Fate: Refused, Words: "lost the reason"},
	} {
		check(t, c.Give(o.Kind, 2))
		expect(t, c, i+1, o.Fate, o.Words)
	}
}

func TestARecallEndsAStartsTriesAndOutlastsASilence(t *testing.T) {
	p, obeyed := &planner{}, make(chan common.MAV_CMD, 9)
	p.OnCommand = func(_ mavlink.Address, command common.MAV_CMD, _ [7]float32) common.MAV_RESULT {
		obeyed <- command
		return common.MAV_RESULT_ACCEPTED
	}
	c := live(t, p)
	await(t, c.station.Hears)
	p.deaf.Store(true)
	check(t, c.Give("start", 0))
	check(t, c.Give("recall", 0))
	if err := c.Give("handback", 1); err == nil {
		t.Error("a handback took the recall's place")
	}
	await(t, func() bool { return strings.Contains(c.Orders()[1].Words, "No answer yet") })
	if start := c.Orders()[0]; start.Fate != Unanswered && start.Fate != NotSent {
		t.Errorf("got %+v", start)
	}
	p.deaf.Store(false)
	expect(t, c, 2, Accepted, "")
	if first := <-obeyed; first != common.MAV_CMD_NAV_RETURN_TO_LAUNCH || len(obeyed) > 0 {
		t.Errorf("the planner got %v, and %d more", first, len(obeyed))
	}
}

func TestTheAnswerToAResumeIsNotTakenForAHolds(t *testing.T) {
	p := &planner{}
	c := live(t, p)
	await(t, c.station.Hears)
	p.deaf.Store(true)
	check(t, c.Give("resume", 0))
	check(t, c.Give("hold", 0))
	await(t, func() bool { // A radio's queue lets out answers to the resume's tries, and loses the hold's.
		p.Send(0, &common.MessageCommandAck{Command: common.MAV_CMD_DO_PAUSE_CONTINUE})
		return c.Orders()[1].Fate != Sending || c.Orders()[1].Words != ""
	})
	if hold := c.Orders()[1]; hold.Fate != Sending {
		t.Errorf("a hold that never arrived is %+v", hold)
	}
}

func TestWithoutALiveStatusOnlyHoldAndRecallGoOut(t *testing.T) {
	p := &planner{}
	p.OnCommand = func(mavlink.Address, common.MAV_CMD, [7]float32) common.MAV_RESULT { return common.MAV_RESULT_ACCEPTED }
	c := connect(t, p, func() (status.Snapshot, error) { return status.Snapshot{}, errors.New("it has no feed") })
	await(t, func() bool { return strings.Contains(c.View().Trouble, "a release from before the console") })
	for _, err := range []error{c.Give("start", 0), c.Give("resume", 0), c.Give("handback", 1), c.Send(read(t, c, "a.kml").ID, false)} {
		if err == nil || !strings.Contains(err.Error(), "not live") {
			t.Errorf("got %v", err)
		}
	}
	for i, kind := range []string{"hold", "recall"} {
		check(t, c.Give(kind, 0))
		expect(t, c, i+1, Accepted, "")
	}
}

func TestAnUploadHoldsUpAStartButNoRecallAndCanBeStopped(t *testing.T) {
	p, kinds := &planner{}, make(chan common.MAV_MISSION_TYPE, 9)
	var slowDisk atomic.Bool
	p.OnCommand = func(mavlink.Address, common.MAV_CMD, [7]float32) common.MAV_RESULT { return common.MAV_RESULT_ACCEPTED }
	p.OnUpload = func(u *mavlink.Incoming) {
		if kinds <- u.Kind; !slowDisk.Load() {
			u.Accept()
		}
	}
	c := live(t, p)
	draft := read(t, c, "a.kml")
	check(t, c.Send(draft.ID, true))
	expect(t, c, 1, Accepted, "")
	if got := []common.MAV_MISSION_TYPE{<-kinds, <-kinds}; !slices.Equal(got, []common.MAV_MISSION_TYPE{common.MAV_MISSION_TYPE_MISSION, common.MAV_MISSION_TYPE_FENCE}) {
		t.Errorf("got %v", got)
	}
	if name := c.View().Tasks[0].Name; name != "mast (point 1)" {
		t.Errorf("the task is called %q", name)
	}

	slowDisk.Store(true)
	check(t, c.Send(draft.ID, false))
	<-kinds
	if c.Give("start", 0) == nil || c.Send(draft.ID, false) == nil {
		t.Error("a start or a second file was taken meanwhile")
	}
	check(t, c.Give("recall", 0))
	expect(t, c, 3, Accepted, "")
	c.StopSending()
	expect(t, c, 2, Unanswered, "the planner may have taken it")

	p.deaf.Store(true)
	check(t, c.Send(draft.ID, false))
	c.StopSending()
	await(t, func() bool { return c.Orders()[3].Fate != Sending })
	if o := c.Orders()[3]; o.Fate != Stopped && o.Fate != NotSent {
		t.Errorf("an upload of which no item went out is %+v", o)
	}
}

func TestADraftOfAnEarlierRunIsNotTakenForThisOnes(t *testing.T) {
	c := live(t, &planner{})
	earlier := read(t, &Console{config: c.config}, "a.kml")
	read(t, c, "b.kml")
	if err := c.Send(earlier.ID, false); err == nil {
		t.Errorf("for %s it sends %s", earlier.Name, c.Orders()[0].Subject)
	}
}

func TestADraftIsOfOneFileAndNamesNoDirectory(t *testing.T) {
	c := connect(t, &planner{}, func() (status.Snapshot, error) { return status.Snapshot{}, nil })
	outside := filepath.Join(t.TempDir(), "b.kml")
	for _, files := range [][]string{{"a.kml"}, {"a.dbf", "a.prj", "a.SHP"}, {"../../.." + outside}} {
		main := files[len(files)-1]
		d := read(t, c, files...)
		if d.Name != filepath.Base(main) || d.ID == 0 || d.Summary != "1 point" || !slices.Equal(d.Notes, []string{main}) || !strings.Contains(d.Tasks[0].About, "radius 15 m") {
			t.Errorf("%v: got %+v", files, d)
		}
	}
	if _, err := os.Stat(outside); err == nil {
		t.Error("a file was written where its name said")
	}
	for _, files := range [][]string{{}, {"a.kml", "b.kml"}, {".."}, {""}} {
		if d := read(t, c, files...); d.Error == "" || d.ID != 0 {
			t.Errorf("%v: got %+v", files, d)
		}
	}
}
