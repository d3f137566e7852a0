package state

import (
	"fmt"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/airframe"
	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/internal/task"
	"github.com/onboard/onboard/internal/wind"
	"github.com/onboard/onboard/mavlink"
)

// These types are format version 1. They stand apart from the types in memory
// so that a change to those cannot change what a stored file means. A field may be
// added only if its absence means what files without it always meant.

type stateV1 struct {
	Tasks        []taskV1              `json:"tasks,omitempty"`
	Zones        []zoneV1              `json:"zones,omitempty"`
	Progress     map[string]progressV1 `json:"progress,omitempty"`
	Params       map[string]Param      `json:"params,omitempty"`
	DatumAMSL    float64               `json:"datum_amsl_m"`
	Holding      bool                  `json:"holding,omitempty"`
	Recalled     bool                  `json:"recalled,omitempty"`
	Copters      []copterV1            `json:"copters,omitempty"`
	WrittenZones map[int][]zoneV1      `json:"written_zones,omitempty"`
	History      History               `json:"history,omitzero"`
}

type taskV1 struct {
	Name           string           `json:"name,omitempty"`
	Kind           task.Kind        `json:"kind"`
	Path           []geo.Position   `json:"path"`
	Holes          [][]geo.Position `json:"holes,omitempty"`
	AltitudeM      float64          `json:"altitude_m,omitempty"`
	Datum          task.Datum       `json:"datum,omitempty"`
	Priority       int              `json:"priority,omitempty"`
	RadiusM        float64          `json:"radius_m,omitempty"`
	HoverMS        int64            `json:"hover_ms,omitempty"`
	OneWay         bool             `json:"one_way,omitempty"`
	TriggerM       float64          `json:"trigger_m,omitempty"`
	PitchesDeg     []float64        `json:"pitches_deg,omitempty"`
	SpacingM       float64          `json:"spacing_m,omitempty"`
	SweptAtM       float64          `json:"swept_at_m,omitempty"`
	BearingDeg     float64          `json:"sweep_bearing_deg,omitempty"`
	CrossHatch     bool             `json:"cross_hatch,omitempty"`
	WidthM         float64          `json:"width_m,omitempty"`
	HeightsM       []float64        `json:"heights_m,omitempty"`
	ShotIntervalMS int64            `json:"shot_interval_ms,omitempty"`
	// InParts is absent from release 0.1.0's areas, whose sweeps all have one direction.
	InParts bool `json:"in_parts,omitempty"`
}

type zoneV1 struct {
	Name    string         `json:"name,omitempty"`
	KeepIn  bool           `json:"keep_in"`
	Path    []geo.Position `json:"path"`
	RadiusM float64        `json:"radius_m,omitempty"`
}

type spanV1 [2]float64

type progressV1 struct {
	Done      bool     `json:"done,omitempty"`
	Flown     []spanV1 `json:"flown_m,omitempty"`
	Misses    int      `json:"misses,omitempty"`
	Failsafes int      `json:"failsafes,omitempty"`
	Withheld  string   `json:"withheld,omitempty"`
}

type copterV1 struct {
	ID            int          `json:"id"`
	Flying        bool         `json:"flying,omitempty"`
	Aloft         bool         `json:"aloft,omitempty"`
	Taken         string       `json:"taken,omitempty"`
	Guided        bool         `json:"guided,omitempty"`
	Parked        bool         `json:"parked,omitempty"`
	PilotMode     *uint32      `json:"pilot_mode,omitempty"`
	MayHaveJumped bool         `json:"may_have_jumped,omitempty"`
	Layer         int          `json:"layer"`
	Home          geo.Position `json:"home"`
	HomeAMSL      float64      `json:"home_amsl_m"`
	HeightDoubtM  float64      `json:"height_doubt_m,omitempty"`
	Level         int          `json:"level,omitempty"`
	At            geo.Position `json:"at"`
	UptimeMS      int64        `json:"uptime_ms"`
	Slots         int          `json:"slots"`
	SpeedMPS      float64      `json:"speed_mps,omitempty"`
	Air           airV1        `json:"air,omitzero"`
	Wind          windV1       `json:"measured_wind,omitzero"`
	AboveTerrainM float64      `json:"above_terrain_m,omitempty"`
	PeakM         float64      `json:"peak_m,omitempty"`
	Draped        bool         `json:"draped,omitempty"`
	Battery       Battery      `json:"battery"`
	Active        *blockV1     `json:"active,omitempty"`
	Next          *blockV1     `json:"next,omitempty"`
	Shots         *Shots       `json:"shots,omitempty"`
	CameraStopped bool         `json:"camera_stopped,omitempty"`
}

type windV1 struct {
	EastMPS  float64   `json:"east_mps"`
	NorthMPS float64   `json:"north_mps"`
	DoubtMPS float64   `json:"doubt_mps"`
	At       time.Time `json:"at"`
}

type airV1 struct {
	EastMPS          float64 `json:"wind_east_mps,omitempty"`
	NorthMPS         float64 `json:"wind_north_mps,omitempty"`
	AirspeedMPS      float64 `json:"airspeed_mps,omitempty"`
	LeanMPS2         float64 `json:"lean_mps2,omitempty"`
	StockAirspeedMPS float64 `json:"airspeed_at_stock_lean_mps,omitempty"`
	LinearShare      float64 `json:"linear_drag_share,omitempty"`
	Boxy             bool    `json:"boxy,omitempty"`
}

type blockV1 struct {
	Start     int      `json:"start"`
	Settled   int      `json:"settled"`
	Restarted bool     `json:"restarted,omitempty"`
	Steps     []stepV1 `json:"steps"`
}

type stepV1 struct {
	Command  uint16     `json:"command"`
	Frame    uint8      `json:"frame"`
	Params   [4]float32 `json:"params,omitzero"`
	LatDeg   float64    `json:"lat,omitempty"`
	LonDeg   float64    `json:"lon,omitempty"`
	AltM     float32    `json:"alt_m,omitempty"`
	Work     []workV1   `json:"work,omitempty"`
	SpeedMPS float64    `json:"speed_mps,omitempty"`
	LayerM   float64    `json:"layer_m,omitempty"`
}

type workV1 struct {
	Target string `json:"target"`
	Span   spanV1 `json:"span_m,omitzero"`
}

func each[A, B any](from []A, convert func(A) B) []B {
	if len(from) == 0 {
		return nil
	}
	to := make([]B, len(from))
	for i, a := range from {
		to[i] = convert(a)
	}
	return to
}

func eachValue[K comparable, A, B any](from map[K]A, convert func(A) B) map[K]B {
	if len(from) == 0 {
		return nil
	}
	to := make(map[K]B, len(from))
	for key, a := range from {
		to[key] = convert(a)
	}
	return to
}

func toV1(s State) stateV1 {
	return stateV1{
		Tasks: each(s.Tasks, func(t Task) taskV1 {
			return taskV1{
				Name: t.Name, Kind: t.Kind, Path: t.Path, Holes: t.Holes, AltitudeM: t.Altitude.M, Datum: t.Altitude.Datum,
				Priority: t.Priority, RadiusM: t.RadiusM, HoverMS: t.Hover.Milliseconds(), OneWay: t.OneWay,
				PitchesDeg: t.PitchesDeg, TriggerM: t.TriggerM, SpacingM: t.SpacingM, SweptAtM: t.SweptAtM, HeightsM: t.HeightsM, ShotIntervalMS: t.Survey.ShotInterval.Milliseconds(),
				BearingDeg: t.Survey.BearingDeg, CrossHatch: t.Survey.CrossHatch, WidthM: t.Survey.WidthM, InParts: t.Kind == task.Area && !t.Survey.Uncut,
			}
		}),
		Zones: zonesToV1(s.Zones), WrittenZones: eachValue(s.WrittenZones, zonesToV1),
		Progress: eachValue(s.Progress, func(p Progress) progressV1 {
			return progressV1{Done: p.Done, Flown: each(p.Flown, spanToV1), Misses: p.Misses, Failsafes: p.Failsafes, Withheld: p.Withheld}
		}),
		Params: s.Params, DatumAMSL: s.DatumAMSL, Holding: s.Holding, Recalled: s.Recalled, History: s.History,
		Copters: each(s.Copters, func(c Copter) copterV1 {
			return copterV1{
				ID: c.ID, Flying: c.Flying, Aloft: c.Aloft, Taken: c.Taken, Guided: c.Guided, Parked: c.Parked, Layer: c.Layer,
				Home: c.Home, HomeAMSL: c.HomeAMSL, At: c.At, UptimeMS: c.Uptime.Milliseconds(), Slots: c.Slots, MayHaveJumped: c.MayHaveJumped,
				PilotMode: c.PilotMode, Level: c.Level, HeightDoubtM: c.HeightDoubtM, SpeedMPS: c.SpeedMPS,
				AboveTerrainM: c.Terrain.AboveM, PeakM: c.Terrain.PeakM, Draped: c.Terrain.Draped,
				Air:     airV1{c.Air.WindMPS.X, c.Air.WindMPS.Y, c.Air.AirspeedMPS, c.Air.LeanMPS2, c.Drag.AirspeedMPS, c.Drag.LinearShare, c.Drag.Boxy},
				Wind:    windV1{c.Wind.WindMPS.X, c.Wind.WindMPS.Y, c.Wind.DoubtMPS, c.WindAt},
				Battery: c.Battery, Active: blockToV1(c.Active), Next: blockToV1(c.Next), Shots: c.Shots, CameraStopped: c.CameraStopped,
			}
		}),
	}
}

func (s stateV1) state() State {
	return State{
		Tasks: each(s.Tasks, func(t taskV1) Task {
			return Task{SweptAtM: t.SweptAtM, Task: task.Task{
				Name: t.Name, Kind: t.Kind, Path: t.Path, Holes: t.Holes, Altitude: task.Altitude{M: t.AltitudeM, Datum: t.Datum},
				Priority: t.Priority, RadiusM: t.RadiusM, Hover: time.Duration(t.HoverMS) * time.Millisecond, OneWay: t.OneWay,
				PitchesDeg: t.PitchesDeg, TriggerM: t.TriggerM, SpacingM: t.SpacingM, HeightsM: t.HeightsM,
				Survey: task.Survey{
					BearingDeg: t.BearingDeg, CrossHatch: t.CrossHatch, WidthM: t.WidthM, Uncut: t.Kind == task.Area && !t.InParts,
					ShotInterval: time.Duration(t.ShotIntervalMS) * time.Millisecond,
				},
			}}
		}),
		Zones: zonesFromV1(s.Zones), WrittenZones: eachValue(s.WrittenZones, zonesFromV1),
		Progress: eachValue(s.Progress, func(p progressV1) Progress {
			return Progress{Done: p.Done, Flown: each(p.Flown, spanV1.span), Misses: p.Misses, Failsafes: p.Failsafes, Withheld: p.Withheld}
		}),
		Params: s.Params, DatumAMSL: s.DatumAMSL, Holding: s.Holding, Recalled: s.Recalled, History: s.History,
		Copters: each(s.Copters, func(c copterV1) Copter {
			return Copter{
				ID: c.ID, Flying: c.Flying, Aloft: c.Aloft, Taken: c.Taken, Guided: c.Guided, Parked: c.Parked, Layer: c.Layer,
				Home: c.Home, HomeAMSL: c.HomeAMSL, At: c.At, Uptime: time.Duration(c.UptimeMS) * time.Millisecond, Slots: c.Slots, MayHaveJumped: c.MayHaveJumped,
				PilotMode: c.PilotMode, Level: c.Level, HeightDoubtM: c.HeightDoubtM, SpeedMPS: c.SpeedMPS,
				Terrain: mission.TerrainFlight{AboveM: c.AboveTerrainM, PeakM: c.PeakM, Draped: c.Draped},
				Air:     airframe.Air{WindMPS: r2.Vec{X: c.Air.EastMPS, Y: c.Air.NorthMPS}, AirspeedMPS: c.Air.AirspeedMPS, LeanMPS2: c.Air.LeanMPS2},
				Drag:    wind.Drag{AirspeedMPS: c.Air.StockAirspeedMPS, LinearShare: c.Air.LinearShare, Boxy: c.Air.Boxy},
				Wind:    wind.Reading{WindMPS: r2.Vec{X: c.Wind.EastMPS, Y: c.Wind.NorthMPS}, DoubtMPS: c.Wind.DoubtMPS}, WindAt: c.Wind.At,
				Battery: c.Battery, Active: c.Active.block(), Next: c.Next.block(), Shots: c.Shots, CameraStopped: c.CameraStopped,
			}
		}),
	}
}

func zonesToV1(zones []task.Zone) []zoneV1 {
	return each(zones, func(z task.Zone) zoneV1 { return zoneV1(z) })
}

func zonesFromV1(zones []zoneV1) []task.Zone {
	return each(zones, func(z zoneV1) task.Zone { return task.Zone(z) })
}

func spanToV1(s mission.Span) spanV1 { return spanV1{s.FromM, s.ToM} }

func (s spanV1) span() mission.Span { return mission.Span{FromM: s[0], ToM: s[1]} }

func blockToV1(b *Block) *blockV1 {
	if b == nil {
		return nil
	}
	return &blockV1{Start: b.Start, Settled: b.Settled, Restarted: b.Restarted, Steps: each(b.Steps, func(s mission.Step) stepV1 {
		return stepV1{
			Command: uint16(s.Item.Command), Frame: uint8(s.Item.Frame), Params: s.Item.Params,
			LatDeg: s.Item.LatDeg, LonDeg: s.Item.LonDeg, AltM: s.Item.AltM, SpeedMPS: s.SpeedMPS, LayerM: s.LayerM,
			Work: each(s.Work, func(w mission.Work) workV1 { return workV1{Target: w.Target, Span: spanToV1(w.Span)} }),
		}
	})}
}

func (b *blockV1) block() *Block {
	if b == nil {
		return nil
	}
	return &Block{Start: b.Start, Settled: b.Settled, Restarted: b.Restarted, Steps: each(b.Steps, func(s stepV1) mission.Step {
		return mission.Step{
			Item: mavlink.Item{
				Command: common.MAV_CMD(s.Command), Frame: common.MAV_FRAME(s.Frame), Params: s.Params,
				LatDeg: s.LatDeg, LonDeg: s.LonDeg, AltM: s.AltM,
			},
			SpeedMPS: s.SpeedMPS, LayerM: s.LayerM,
			Work: each(s.Work, func(w workV1) mission.Work { return mission.Work{Target: w.Target, Span: w.Span.span()} }),
		}
	})}
}

// check refuses what the service could not have written.
func (s stateV1) check() error {
	fewest := map[task.Kind]int{task.Point: 1, task.Line: 2, task.Area: 3}
	for i, t := range s.Tasks {
		if fewest[t.Kind] == 0 {
			return fmt.Errorf("task %d is of the unknown kind %q", i+1, t.Kind)
		}
		if t.HeightsM != nil && len(t.HeightsM) != len(t.Path) {
			return fmt.Errorf("task %d has %d heights for %d vertices", i+1, len(t.HeightsM), len(t.Path))
		}
		for _, ring := range append([][]geo.Position{t.Path}, t.Holes...) {
			if err := checkPath(ring, fewest[t.Kind]); err != nil {
				return fmt.Errorf("task %d: %w", i+1, err)
			}
		}
	}
	for i, z := range s.Zones {
		vertices := 3
		if z.RadiusM > 0 {
			vertices = 1
		}
		if err := checkPath(z.Path, vertices); err != nil {
			return fmt.Errorf("zone %d: %w", i+1, err)
		}
	}
	for i, c := range s.Copters {
		if c.ID < 1 || c.ID > 255 || i > 0 && c.ID <= s.Copters[i-1].ID {
			return fmt.Errorf("copter %d is out of place", c.ID)
		}
		for _, b := range []*blockV1{c.Active, c.Next} {
			if b != nil && (b.Start < 1 || b.Settled < 0 || b.Settled >= len(b.Steps)) {
				return fmt.Errorf("copter %d has an impossible mission", c.ID)
			}
		}
	}
	return nil
}

func checkPath(path []geo.Position, fewest int) error {
	if len(path) < fewest {
		return fmt.Errorf("it has only %d vertices", len(path))
	}
	for _, p := range path {
		if err := p.Check(); err != nil {
			return err
		}
	}
	return nil
}
