package taskfile

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/task"
)

// ZoneOptions say which zones a job has besides those in its own file, and how all
// of them become plain ones.
type ZoneOptions struct {
	// Fences and KeepOuts are the paths of files of zones.
	Fences, KeepOuts []string
	// WithinM is how far from the job those files' keep-out zones still count.
	WithinM float64
	// Join makes one keep-in zone of all.
	Join bool
	// KeepOutHoles makes a keep-out zone of each hole in an area.
	KeepOutHoles bool
	// Skip names zones to leave out, and SkipUnreadable is set to leave out all
	// that cannot be read.
	Skip           []string
	SkipUnreadable bool
	Flight         Flight
}

// Loaded is a job with all its zones. Each of its notes begins with a file's path.
type Loaded struct {
	task.Job
	// CeilingM is the flight's, or a lower one that the zones call for.
	CeilingM float64
}

// Load reads a job and its files of zones. The job has a task or a zone, and may be
// too wide to plan: see task.CheckSpan. Its notes are set even with an error.
func Load(path string, o Options, z ZoneOptions) (loaded Loaded, err error) {
	files := []*reader{newReader(path, o, roleUnsaid)}
	ofZones := Options{As: Points, Encoding: o.Encoding}
	if o.CRS.Projected() {
		ofZones.CRS = o.CRS
	}
	for _, path := range z.Fences {
		files = append(files, newReader(path, ofZones, roleKeepIn))
	}
	for _, path := range z.KeepOuts {
		files = append(files, newReader(path, ofZones, roleKeepOut))
	}
	for i := 0; i < len(files) && err == nil; i++ {
		err = files[i].readFile()
	}
	if err == nil {
		loaded, err = z.resolve(files)
	}
	for _, r := range files {
		for _, note := range r.allNotes() {
			loaded.Notes = append(loaded.Notes, r.path+": "+note)
		}
	}
	return loaded, err
}

// ReadFile is Load for a job with no other files, and a flight of any height.
func ReadFile(path string, o Options) (task.Job, error) {
	loaded, err := Load(path, o, ZoneOptions{})
	return loaded.Job, err
}

// Read is ReadFile for the content of a file.
func Read(data []byte, o Options) (task.Job, error) {
	r := newReader("", o, roleUnsaid)
	if err := r.read(data); err != nil {
		return task.Job{}, err
	}
	loaded, err := ZoneOptions{}.resolve([]*reader{r})
	loaded.Notes = r.allNotes()
	return loaded.Job, err
}

// resolve gives the job of the first file the plain zones of all.
func (o ZoneOptions) resolve(files []*reader) (Loaded, error) {
	job := files[0].job
	var site *geo.Position
	if job.Home != nil {
		site = &job.Home.Position
	} else if len(job.Tasks) > 0 {
		middle, _ := task.Middle(job.Tasks)
		site = &middle
	}
	var given, zones []zone
	for _, r := range files {
		given = append(given, r.zones...)
	}
	for _, z := range o.skip(given, &files[0].notes) {
		if z, binds := z.seenFrom(site); binds {
			zones = append(zones, z)
		}
	}
	zones = withoutLabels(zones)
	var err error
	for _, r := range files[1:] {
		if zones, err = r.zonesNear(job, zones, o.WithinM); err != nil {
			return Loaded{}, r.named(err)
		}
	}
	if zones, err = o.checkFaults(zones); err != nil {
		return Loaded{}, err
	}
	for _, z := range zones {
		for _, remark := range z.remarks {
			z.note(remark)
		}
	}
	zones, ceilingM := newHeadroom(job, o.Flight).binding(zones)
	if ceilingM < o.Flight.CeilingM {
		files[0].notes.Add("", fmt.Sprintf("the ceiling is %g m, for its zones", math.Floor(ceilingM*10)/10))
	}
	job.Zones, err = plainZones(zones, site, o.Join)
	job.Zones = append(job.Zones, o.holeZones(job.Tasks, &files[0].notes)...)
	return Loaded{job, ceilingM}, err
}

// holeZones returns the holes of areas as keep-out zones if that is asked for, and else notes them.
func (o ZoneOptions) holeZones(tasks []task.Task, notes *task.Notebook) (zones []task.Zone) {
	for _, t := range tasks {
		for _, hole := range t.Holes {
			if !o.KeepOutHoles {
				notes.Add("", "the holes of areas are not photographed, but may be flown over; --keep-out-holes keeps out of them")
				return nil
			}
			zones = append(zones, task.Zone{Name: "a hole in " + cmp.Or(t.Name, "an area"), Path: hole}.Untangled()...)
		}
	}
	return zones
}

// finishJob makes the job, without its zones, of what was found in a file.
func (r *reader) finishJob() error {
	if err := r.checkLayers(); err != nil {
		return err
	}
	r.takeMarkers()
	r.job.Home = r.home()
	r.liftOffTheGround()
	if err := r.reshape(); err != nil {
		return err
	}
	place := func(i int) string { return r.found[i].place }
	r.job.Tasks = r.tasks()
	task.WarnOfLow(r.job, place, &r.notes)
	r.job.Tasks = task.Distinct(r.job.Tasks, place, &r.notes)
	r.notePolar()
	if err := r.checkCrossings(); err != nil {
		return err
	}
	if len(r.job.Tasks)+len(r.zones) == 0 {
		return errNothing(r.allNotes())
	}
	if all := r.job.Tasks; r.Near != nil {
		if r.job.Tasks = r.Near.tasksIn(all); len(r.job.Tasks) == 0 {
			return cmp.Or(CheckSwap(all, r.Near.Centre),
				fmt.Errorf("nothing is within %g m of %s; move or widen --near", r.Near.RadiusM, r.Near.Centre))
		}
		r.notes.Add("", fmt.Sprintf("--near keeps %s of %s", task.Describe(r.job.Tasks), task.Describe(all)))
	}
	return nil
}

// home returns the home that is given, or else the file's. One that is given without
// a height takes that of the file's, if it is on the same ground.
func (r *reader) home() *task.Home {
	const sameGroundM = 100
	given, own := r.Home, r.job.Home
	if given != nil && !given.HasAMSL && own != nil && geo.DistanceM(own.Position, given.Position) < sameGroundM {
		return &task.Home{Position: given.Position, AMSL: own.AMSL, HasAMSL: own.HasAMSL}
	}
	return cmp.Or(given, own)
}

func (r *reader) allNotes() []string {
	return slices.Concat(r.missionNotes, r.notes.Notes(), r.unreadNote())
}
