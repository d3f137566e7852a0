package autopilot

import (
	"fmt"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/golang/geo/r3"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/mavlink"
)

// outline is a polygon of the fence, or a circle around its one corner.
type outline struct {
	corners   []r3.Vector
	radiusM   float64
	inclusion bool
}

func (o outline) contains(at r3.Vector) (inside bool) {
	if o.radiusM > 0 {
		return levelDistanceM(at, o.corners[0]) < o.radiusM
	}
	p := o.corners[len(o.corners)-1]
	for _, q := range o.corners {
		if (p.Y > at.Y) != (q.Y > at.Y) && at.X < p.X+(at.Y-p.Y)/(q.Y-p.Y)*(q.X-p.X) {
			inside = !inside
		}
		p = q
	}
	return inside
}

// allows wants a point outside every exclusion, and inside every inclusion, or any given union.
func allows(outlines []outline, at r3.Vector, union bool) bool {
	var within, without int
	for _, o := range outlines {
		switch inside := o.contains(at); {
		case inside && !o.inclusion:
			return false
		case inside:
			within++
		case o.inclusion:
			without++
		}
	}
	return without == 0 || union && within > 0
}

// traceOutlines gives the autopilot's complaint about items that are no fence, or "".
func (a *Autopilot) traceOutlines(items []mavlink.Item) (outlines []outline, complaint string) {
	for len(items) > 0 {
		first, corners := items[0], 1
		o := outline{inclusion: first.Command == common.MAV_CMD_NAV_FENCE_CIRCLE_INCLUSION ||
			first.Command == common.MAV_CMD_NAV_FENCE_POLYGON_VERTEX_INCLUSION}
		switch first.Command {
		case common.MAV_CMD_NAV_FENCE_RETURN_POINT:
			items = items[1:]
			continue
		case common.MAV_CMD_NAV_FENCE_CIRCLE_INCLUSION, common.MAV_CMD_NAV_FENCE_CIRCLE_EXCLUSION:
			if o.radiusM = float64(first.Params[0]); !(o.radiusM > 0) {
				return nil, "Non-positive circle radius"
			}
		default:
			if corners = int(first.Params[0]); corners < 3 {
				return nil, fmt.Sprintf("Invalid vertex count (%d)", corners)
			}
		}
		for i := range corners {
			if i == len(items) || items[i].Command != first.Command || items[i].Params != first.Params {
				return nil, "Incorrect item count"
			}
			o.corners = append(o.corners, a.project(geo.Position{LatDeg: items[i].LatDeg, LonDeg: items[i].LonDeg}))
		}
		outlines, items = append(outlines, o), items[corners:]
	}
	return outlines, ""
}
