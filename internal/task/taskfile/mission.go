package taskfile

import (
	"errors"
	"fmt"
	"math"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/internal/task"
	"github.com/onboard/onboard/mavlink"
)

// item makes a mission item of a command, a frame and seven params.
func (r *reader) item(command, frame float64, params [7]float64) (mavlink.Item, error) {
	if command != math.Trunc(command) || command < 0 || command > math.MaxUint16 {
		return mavlink.Item{}, fmt.Errorf("%g is not a MAVLink command", command)
	}
	if frame != math.Trunc(frame) || frame < 0 || frame > math.MaxUint8 {
		return mavlink.Item{}, fmt.Errorf("%g is not a MAVLink frame", frame)
	}
	item := mavlink.Item{Command: common.MAV_CMD(command), Frame: common.MAV_FRAME(frame), AltM: float32(params[6])}
	for i := range item.Params {
		item.Params[i] = float32(params[i])
	}
	// Other commands may keep anything in these two params.
	at, err := r.degrees(params[4], params[5])
	if err != nil && item.Command == common.MAV_CMD_NAV_WAYPOINT {
		return item, err
	}
	item.LatDeg, item.LonDeg = at.LatDeg, at.LonDeg
	return item, nil
}

// addMission adds what mission items draw.
func (r *reader) addMission(m task.Mission) error {
	switch r.As {
	case Points:
		m.As = task.AsPoints
	case Path, Area:
		m.As = task.AsPath
	}
	job, places, err := m.Read()
	switch {
	case errors.Is(err, task.ErrSurvey):
		return fmt.Errorf("%w; give --as points or --as path", err)
	case errors.Is(err, task.ErrOpenLine):
		return fmt.Errorf("%w, or give --as path or --as points", err)
	case err != nil:
		return err
	}
	for i, t := range job.Tasks {
		if err := r.addWithDefaults(places[i], t); err != nil {
			return err
		}
	}
	for i, z := range job.Zones {
		if err := r.addZone(fmt.Sprintf("fence shape %d", i+1), z, nil); err != nil {
			return err
		}
	}
	r.job.Home, r.missionNotes = job.Home, append(r.missionNotes, job.Notes...)
	return nil
}
