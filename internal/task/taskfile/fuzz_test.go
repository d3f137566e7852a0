package taskfile

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/onboard/onboard/internal/task"
)

func FuzzTable(f *testing.F) {
	for _, c := range typedFiles {
		f.Add(c.text)
	}
	fuzzFrom(f, ".csv", "name,lat,lon,radius,unit,floor\nNo-fly,1.5,2.5,2,km,FL65")
}

func FuzzGeoJSON(f *testing.F) {
	fuzzFrom(f, "json", triangle+pin, featureOf(`"zone":"keep-in","ceiling":"90 m AGL"`, polygonOf(boxRing(-90, -180, 90, 180), ring)))
}

func FuzzKML(f *testing.F) {
	fuzzFrom(f, ".kml", "<Folder><name>No fly</name>"+placemark("Home", "LinearRing", "absolute", "1,2,3 2,3,3 2,2,3 1,3,3")+"</Folder>")
}

func FuzzWPML(f *testing.F)      { fuzzFrom(f, ".wpml") }
func FuzzGPX(f *testing.F)       { fuzzFrom(f, ".gpx") }
func FuzzPlan(f *testing.F)      { fuzzFrom(f, ".plan") }
func FuzzWaypoints(f *testing.F) { fuzzFrom(f, ".waypoints", fixture(f, "field.poly")) }

// fuzzFrom begins with the fixtures whose names have an ending, and some more texts.
func fuzzFrom(f *testing.F, ending string, texts ...string) {
	paths, _ := filepath.Glob("testdata/*" + ending)
	for _, path := range paths {
		texts = append(texts, fixture(f, filepath.Base(path)))
	}
	for _, text := range texts {
		f.Add(text)
	}
	f.Add(zipped(f, "doc."+strings.TrimPrefix(ending, "."), texts[0]))
	f.Fuzz(wantSound)
}

// wantSound checks that whatever is read is sound, and reads back the same.
func wantSound(t *testing.T, text string) {
	if fence, err := readZones(text, len(text)%2 == 0, ZoneOptions{SkipUnreadable: true, Join: len(text)%3 == 0}); err == nil {
		if _, err := task.ZonesFromItems(task.ZonesToItems(fence.Zones)); err != nil && len(task.ZonesToItems(fence.Zones)) <= task.MaxItems {
			t.Fatal(err)
		}
	}
	job, err := Read([]byte(text), Options{As: []Shape{"", Points, Path, Area}[len(text)%4]})
	if err != nil {
		return
	}
	for _, got := range job.Tasks {
		least := map[task.Kind]int{task.Point: 1, task.Line: 2, task.Area: 3}[got.Kind]
		if err := got.Check(); err != nil || len(got.Path) < least || got.Kind == task.Point && len(got.Path) > 1 {
			t.Fatalf("%+v: %v", got, err)
		}
	}
	wantReadBack(t, job)
}
