package console

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"mime/multipart"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/onboard/onboard/internal/ground"
	"github.com/onboard/onboard/internal/status"
	"github.com/onboard/onboard/internal/task"
)

const (
	keptDrafts = 4
	maxFiles   = 16
)

// Draft is a file as it was read. It goes to the planner only when it is sent.
type Draft struct {
	// ID is for Send. It is 0 if the draft has an error.
	ID   int    `json:"id"`
	Name string `json:"name"`
	// Summary counts what it holds, in words.
	Summary string        `json:"summary,omitempty"`
	Tasks   []DraftTask   `json:"tasks,omitempty"`
	Zones   []status.Zone `json:"zones,omitempty"`
	Notes   []string      `json:"notes,omitempty"`
	Error   string        `json:"error,omitempty"`

	job task.Job
}

// DraftTask is a task, and in words what it asks for besides its shape.
type DraftTask struct {
	status.Task
	About string `json:"about"`
}

// Read makes a draft of one file, or of a shapefile and those that go with it.
func (c *Console) Read(ctx context.Context, files *multipart.Reader, options string) Draft {
	dir, err := os.MkdirTemp("", "onboard-")
	if err != nil {
		return Draft{Error: err.Error()}
	}
	defer os.RemoveAll(dir)
	var d Draft
	if d.Name, err = store(dir, files); err == nil {
		d.job, err = c.config.Read(ctx, filepath.Join(dir, d.Name), options)
	}
	inside := dir + string(filepath.Separator)
	plain := strings.NewReplacer(inside+d.Name+": ", "", inside, "")
	for _, note := range d.job.Notes {
		d.Notes = append(d.Notes, plain.Replace(note))
	}
	if err == nil {
		err = ground.CheckSize(d.job.Tasks, d.job.Zones)
	}
	if err != nil {
		d.Error = plain.Replace(err.Error())
		return d
	}
	d.describe()
	c.mu.Lock()
	defer c.mu.Unlock()
	d.ID = 1 + rand.IntN(math.MaxInt32) // since a page may still hold one of an earlier run
	c.drafts = append(c.drafts[max(0, len(c.drafts)+1-keptDrafts):], d)
	return d
}

// store writes files to a directory, and returns the name of the one to read.
func store(dir string, files *multipart.Reader) (string, error) {
	var names []string
	for len(names) <= maxFiles {
		part, err := files.NextPart()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return "", fmt.Errorf("the file did not come whole: %w", err)
		}
		name := part.FileName() // which has no directory
		if !filepath.IsLocal(name) {
			return "", fmt.Errorf("%q cannot be a file's name here: rename it", name)
		}
		file, err := os.Create(filepath.Join(dir, name))
		if err != nil {
			return name, err
		}
		_, err = io.Copy(file, part)
		if err := errors.Join(err, file.Close()); err != nil {
			return name, fmt.Errorf("the file did not come whole: %w", err)
		}
		names = append(names, name)
	}
	if len(names) > 1 {
		names = slices.DeleteFunc(names, func(name string) bool { return !strings.EqualFold(filepath.Ext(name), ".shp") })
	}
	if len(names) != 1 {
		return "", errors.New("give one file at a time, or one shapefile with its .dbf and .prj")
	}
	return names[0], nil
}

func (d *Draft) describe() {
	var holds []string
	if len(d.job.Tasks) > 0 {
		holds = append(holds, task.Describe(d.job.Tasks))
	}
	if len(d.job.Zones) > 0 {
		holds = append(holds, task.Count(len(d.job.Zones), "zone"))
	}
	d.Summary = strings.Join(holds, "; ")
	for _, t := range d.job.Tasks {
		d.Tasks = append(d.Tasks, DraftTask{status.Task{Name: t.Name, Kind: string(t.Kind), Path: t.Path, Holes: t.Holes, RadiusM: t.RadiusM}, about(t)})
	}
	for _, z := range d.job.Zones {
		d.Zones = append(d.Zones, status.Zone(z))
	}
}

func about(t task.Task) string {
	facts := []string{"the planner's own height"}
	if t.Altitude != (task.Altitude{}) {
		facts[0] = fmt.Sprintf("%.4g m above %s", t.Altitude.M, t.Altitude.Datum)
	}
	if t.HeightsM != nil {
		facts[0] = fmt.Sprintf("%.4g to %s", t.Lowest().M, facts[0])
	}
	for _, fact := range []struct {
		format string
		value  float64
	}{
		{"radius %.4g m", t.RadiusM}, {"hover %g s", t.Hover.Seconds()}, {"sweeps %.4g m apart", t.SpacingM},
		{"a photograph every %.4g m", t.TriggerM}, {"priority %g", float64(t.Priority)},
	} {
		if fact.value != 0 {
			facts = append(facts, fmt.Sprintf(fact.format, fact.value))
		}
	}
	for _, deg := range t.PitchesDeg {
		facts = append(facts, fmt.Sprintf("gimbal at %.3g°", deg))
	}
	if t.OneWay {
		facts = append(facts, "one way")
	}
	return strings.Join(facts, " · ")
}

// Send begins to upload a draft, as `onboard send` does. With clearFence, one that has
// no zones takes the planner's fence away. An error says why it is not begun.
func (c *Console) Send(id int, clearFence bool) error {
	live := c.View().Live(time.Now())
	c.mu.Lock()
	defer c.mu.Unlock()
	i := slices.IndexFunc(c.drafts, func(d Draft) bool { return d.ID == id })
	switch {
	case i < 0:
		return errors.New("the console no longer holds that file: open it again")
	case !live:
		return errors.New("the status is not live, so nobody can see what the file would replace")
	case c.uploads.busy():
		return fmt.Errorf("%s is still on its way", c.uploads.latest.Subject)
	}
	job := c.drafts[i].job
	return c.begin(&c.uploads, "send", c.drafts[i].Name, func(ctx context.Context, client *ground.Client, self *order) ([]string, error) {
		err := client.Send(ctx, job.Tasks, job.Zones, func(what string, sent, total int) {
			c.mu.Lock()
			defer c.mu.Unlock()
			self.Words, self.Progress = fmt.Sprintf("the %s: item %d of %d", what, sent, total), float64(sent)/float64(total)
		})
		if err == nil && len(job.Tasks) > 0 {
			c.mu.Lock()
			c.names = namesOf(job.Tasks)
			c.mu.Unlock()
		}
		if err == nil && clearFence && len(job.Zones) == 0 {
			if err = client.ClearFence(ctx); err != nil {
				err = fmt.Errorf("the tasks were taken, but then: %w", err)
			}
		}
		return []string{"The planner has the job"}, err
	})
}

// StopSending gives up the upload that is under way, if there is one.
func (c *Console) StopSending() {
	c.mu.Lock()
	defer c.mu.Unlock()
	switch o := c.uploads.latest; {
	case !c.uploads.busy():
	case o.Progress < 1:
		o.cancel(errStopped)
	default:
		o.cancel(errStoppedLate)
	}
}

var (
	errStopped     = errors.New("stopped here; the planner takes no list that does not come whole")
	errStoppedLate = errors.New("stopped after the last item had gone out, so the planner may have taken it")
)
