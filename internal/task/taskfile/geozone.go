package taskfile

import (
	"cmp"
	"encoding/json"
	"slices"
	"strings"
)

// geozoneMembers are what the EU's two formats for UAS geographical zones add to GeoJSON.
type geozoneMembers struct {
	// ED-269 lists volumes, each with its limits around a polygon or a circle.
	UASZoneList                                    []json.RawMessage
	HorizontalProjection                           *geoObject
	LowerLimit, UpperLimit                         json.RawMessage
	LowerVerticalReference, UpperVerticalReference json.RawMessage
	UomDimensions                                  json.RawMessage
	RadiusUnits                                    json.RawMessage `json:"radius_units"` // of some other writers' circles
	Center, Radius                                 json.RawMessage

	// ED-318 gives any geometry a layer, and a point an extent.
	Layer, Extent json.RawMessage
}

// plainGeometry returns a geometry as plain GeoJSON, with a circle's radius and a
// geozone's limits apart.
func (r *reader) plainGeometry(g geoObject) (plain geoObject, size, limits []property) {
	radius := field{name: "radius", means: meansRadius, unit: "m"}
	if g.HorizontalProjection != nil {
		unit, _ := unitWord(textOf(g.UomDimensions))
		limits = []property{
			{field{name: "lowerLimit", means: meansFloor, unit: unit}, textOf(g.LowerLimit)},
			{field{name: "upperLimit", means: meansCeiling, unit: unit}, textOf(g.UpperLimit)},
			{r.field("lowerVerticalReference"), textOf(g.LowerVerticalReference)},
			{r.field("upperVerticalReference"), textOf(g.UpperVerticalReference)},
		}
		g, radius.unit = *g.HorizontalProjection, cmp.Or(unit, "m")
	}
	if layer := r.jsonProperties(g.Layer); slices.ContainsFunc(layer, property.isMeasure) {
		limits = slices.Concat(layer, []property{{r.field("uom"), "m"}})
	}
	if g.Extent != nil {
		if extent, err := unmarshal[struct{ Radius, Uom json.RawMessage }](g.Extent); err == nil {
			g.Radius, g.RadiusUnits = extent.Radius, extent.Uom
		}
	}
	if unit, _ := unitWord(textOf(g.RadiusUnits)); unit != "" {
		radius.unit = unit
	}
	if strings.EqualFold(g.Type, "Circle") {
		if g.Type = "Point"; g.Center != nil {
			g.Coordinates = g.Center
		}
	}
	if text := textOf(g.Radius); text != "" {
		if m, ok := parseNumber(text); ok && g.Radius[0] != '"' {
			text = formatNumber(m)
		}
		size = []property{{radius, text}}
	}
	return g, size, limits
}
