package taskfile

import (
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/task"
)

type writtenFeature struct {
	Type       string            `json:"type"`
	Properties writtenProperties `json:"properties"`
	Geometry   writtenGeometry   `json:"geometry"`
}

type writtenProperties struct {
	Name       string     `json:"name,omitempty"`
	Zone       string     `json:"zone,omitempty"`
	RadiusM    float64    `json:"radius,omitempty"`
	AltitudeM  float64    `json:"altitude,omitempty"`
	Datum      task.Datum `json:"altitude_datum,omitempty"`
	HoverS     float64    `json:"hover,omitempty"`
	Priority   int        `json:"priority,omitempty"`
	OneWay     bool       `json:"one_way,omitempty"`
	SpacingM   float64    `json:"spacing,omitempty"`
	TriggerM   float64    `json:"trigger,omitempty"`
	BearingDeg float64    `json:"sweep_direction,omitempty"`
	CrossHatch bool       `json:"cross_hatch,omitempty"`
	WidthM     float64    `json:"width,omitempty"`
	IntervalS  float64    `json:"shot_interval,omitempty"`
	Pitches    string     `json:"gimbal_pitch,omitempty"`
}

type writtenGeometry struct {
	Type        string          `json:"type"`
	Coordinates json.RawMessage `json:"coordinates"`
}

// WriteGeoJSON writes a job so that Read gives it back: one feature, on one
// line, for each task. Its home and zones go in members of their own.
func WriteGeoJSON(w io.Writer, job task.Job) error {
	var tasks, zones []writtenFeature
	for _, t := range job.Tasks {
		zone := ""
		if parseWording(spoken(t.Name)).role != roleUnsaid {
			zone = "task"
		}
		tasks = append(tasks, writtenFeature{"Feature", writtenProperties{
			Name: t.Name, Zone: zone, RadiusM: t.RadiusM, AltitudeM: t.Altitude.M, Datum: t.Altitude.Datum, HoverS: t.Hover.Seconds(),
			Priority: t.Priority, OneWay: t.OneWay, SpacingM: t.SpacingM, TriggerM: t.TriggerM, Pitches: formatPitches(t.PitchesDeg),
			BearingDeg: t.Survey.BearingDeg, CrossHatch: t.Survey.CrossHatch, WidthM: t.Survey.WidthM, IntervalS: t.Survey.ShotInterval.Seconds(),
		}, geometryOf(t)})
	}
	for _, z := range job.Zones {
		kind, side := task.Area, "keep-out"
		if z.RadiusM > 0 {
			kind = task.Point
		}
		if z.KeepIn {
			side = "keep-in"
		}
		zones = append(zones, writtenFeature{"Feature",
			writtenProperties{Name: z.Name, Zone: side, RadiusM: z.RadiusM}, geometryOf(task.Task{Kind: kind, Path: z.Path})})
	}

	var text strings.Builder
	text.WriteString(`{"type":"FeatureCollection"`)
	if home := job.Home; home != nil {
		at := tupleOf(home.Position)
		if home.HasAMSL {
			at = withHeight(at, home.AMSL)
		}
		text.WriteString(`,"onboard:home":` + at)
	}
	if err := writeFeatures(&text, "features", tasks); err != nil {
		return err
	}
	if len(zones) > 0 {
		if err := writeFeatures(&text, "onboard:zones", zones); err != nil {
			return err
		}
	}
	_, err := io.WriteString(w, text.String()+"}\n")
	return err
}

func writeFeatures(text *strings.Builder, member string, features []writtenFeature) error {
	fmt.Fprintf(text, ",%q:[", member)
	for i, feature := range features {
		line, err := json.Marshal(feature)
		if err != nil {
			return err
		}
		if i > 0 {
			text.WriteByte(',')
		}
		text.WriteByte('\n')
		text.Write(line)
	}
	text.WriteString("\n]")
	return nil
}

func geometryOf(t task.Task) writtenGeometry {
	path, holes := t.Path, t.Holes
	switch t.Kind {
	case task.Point:
		return writtenGeometry{"Point", json.RawMessage(tupleOf(path[0]))}
	case task.Line:
		tuples := make([]string, len(path))
		for i, at := range path {
			if tuples[i] = tupleOf(at); t.HeightsM != nil {
				tuples[i] = withHeight(tuples[i], t.HeightsM[i])
			}
		}
		return writtenGeometry{"LineString", json.RawMessage("[" + strings.Join(tuples, ",") + "]")}
	}
	closed := func(ring []geo.Position) string { return listOf(slices.Concat(ring, ring[:1]), tupleOf) }
	return writtenGeometry{"Polygon", json.RawMessage(listOf(append([][]geo.Position{path}, holes...), closed))}
}

func tupleOf(at geo.Position) string { return fmt.Sprintf("[%g,%g]", at.LonDeg, at.LatDeg) }

func withHeight(tuple string, m float64) string {
	return fmt.Sprintf("%s,%g]", strings.TrimSuffix(tuple, "]"), m)
}

func listOf[T any](values []T, format func(T) string) string {
	texts := make([]string, len(values))
	for i, v := range values {
		texts[i] = format(v)
	}
	return "[" + strings.Join(texts, ",") + "]"
}
