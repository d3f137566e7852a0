package web

import (
	"context"
	"fmt"
	"image"
	"math"
	"net/http"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/chart"
	"github.com/onboard/onboard/internal/status"
)

const (
	// reliefPixels is the longer side of a relief, which a Pi must draw beside its flight.
	reliefPixels = 720
	// widestReliefM bounds the files that must be read for one. A wider view has none.
	widestReliefM = 40e3
	// groundSamples is how many heights a route's profile has.
	groundSamples = 200
)

// Tiles is a map of square pictures in Web Mercator, numbered from the north-west. It is
// an interface so that the service links no reader of them.
type Tiles interface {
	Zooms() (least, most int)
	Attribution() string
	// Tile returns nil where there is none.
	Tile(ctx context.Context, zoom, x, y int) (picture []byte, mediaType string, err error)
}

// background tells the page what it can draw behind the job.
type background struct {
	// Zooms are the least and the greatest of the tiles.
	Zooms       []int  `json:"zooms,omitempty"`
	Attribution string `json:"attribution,omitempty"`
	Relief      bool   `json:"relief,omitempty"`

	ground chart.Ground
}

func (h *handler) routeBackground() background {
	b := background{Relief: h.Ground != nil, ground: h.Ground}
	if b.Relief {
		h.HandleFunc("GET /relief", h.relief)
	}
	if h.Tiles != nil {
		least, most := h.Tiles.Zooms()
		b.Zooms, b.Attribution = []int{least, most}, h.Tiles.Attribution()
		h.HandleFunc("GET /tiles/{at...}", h.tile)
	}
	return b
}

func (h *handler) tile(w http.ResponseWriter, r *http.Request) {
	var zoom, x, y int
	if _, err := fmt.Sscanf(r.PathValue("at"), "%d/%d/%d", &zoom, &x, &y); err != nil {
		http.NotFound(w, r)
		return
	}
	picture, mediaType, err := h.Tiles.Tile(r.Context(), zoom, x, y)
	sendPicture(w, mediaType, picture, err)
}

// relief draws a box of the plane around an origin.
func (h *handler) relief(w http.ResponseWriter, r *http.Request) {
	const widestM = 1e6
	var origin geo.Position
	var box r2.Box
	_, err := fmt.Sscanf(r.URL.Query().Get("of"), "%g,%g,%g,%g,%g,%g", &origin.LatDeg, &origin.LonDeg, &box.Min.X, &box.Min.Y, &box.Max.X, &box.Max.Y)
	size := box.Size()
	if err != nil || origin.Check() != nil || !(min(size.X, size.Y) > 0 && r2.Norm(box.Min)+r2.Norm(box.Max) < widestM) {
		http.Error(w, "give of=LAT,LON,WEST,SOUTH,EAST,NORTH, the last four in metres", http.StatusBadRequest)
		return
	}
	if max(size.X, size.Y) > widestReliefM {
		sendPicture(w, "", nil, nil)
		return
	}
	size = r2.Scale(reliefPixels/max(size.X, size.Y), size)
	picture, err := inTurn(r.Context(), h.shading, func() ([]byte, error) {
		return chart.Relief(h.Ground, geo.NewPlane(origin), box, image.Pt(max(1, int(size.X)), max(1, int(size.Y)))), nil
	})
	sendPicture(w, "image/png", picture, err)
}

func sendPicture(w http.ResponseWriter, mediaType string, picture []byte, err error) {
	w.Header().Set("Cache-Control", "no-store") // the next run may have another file
	switch {
	case err != nil:
		http.Error(w, err.Error(), http.StatusInternalServerError)
	case picture == nil:
		w.WriteHeader(http.StatusNoContent)
	default:
		w.Header().Set("Content-Type", mediaType)
		w.Write(picture) //nolint:errcheck // a viewer that left needs no answer
	}
}

// groundAlong returns the ground's heights above a copter's home, at even steps from
// one end of its route to the other. One that is not known is nil.
func groundAlong(c status.Copter, ground chart.Ground) (heightsM []*float64) {
	if ground == nil || c.Home == nil || len(c.Planned) < 2 {
		return nil
	}
	homeM, known := ground(*c.Home)
	plane := geo.NewPlane(*c.Home)
	route := chart.Project(plane, c.Planned)
	var legs []geo.Segment
	lengthM := 0.0
	for i := 1; i < len(route); i++ {
		legs = append(legs, geo.Segment{A: route[i-1], B: route[i]})
		lengthM += legs[i-1].LengthM()
	}
	if !known || lengthM == 0 {
		return nil
	}
	for alongM := 0.0; len(heightsM) < groundSamples; alongM += lengthM / (groundSamples - 1) {
		for len(legs) > 1 && alongM >= legs[0].LengthM() {
			alongM, legs = alongM-legs[0].LengthM(), legs[1:]
		}
		heightsM = append(heightsM, nil)
		if m, known := ground(plane.Unproject(legs[0].At(min(1, alongM/max(legs[0].LengthM(), 1e-9))))); known {
			heightsM[len(heightsM)-1] = new(math.Round(10*(m-homeM)) / 10)
		}
	}
	return heightsM
}
