package main

import (
	"context"
	"fmt"

	"github.com/onboard/onboard/internal/interrupt"
	"github.com/onboard/onboard/internal/terrain"
)

// terrainFlags give the ground that missions keep clear of.
type terrainFlags struct {
	Terrain   []string `group:"The ground" help:"An elevation file, SRTM .hgt or GeoTIFF, or a folder of them. May be repeated. Without it the ground is taken to be flat." placeholder:"PATH" sep:"none"`
	Clearance float64  `group:"The ground" help:"The least metres above that ground, but for work that asks for less (default: ${default})." placeholder:"M" default:"20"`
}

// openTerrain returns the map of some files and folders, or nil for none, and prints what is wrong with them.
func openTerrain(ctx context.Context, con console, paths []string) (*terrain.Map, error) {
	return interrupt.Run(ctx, func() (*terrain.Map, error) {
		ground, err := terrain.Open(paths...)
		if ground != nil {
			ground.Preload(ctx)
			for _, warning := range ground.Warnings() {
				fmt.Fprintf(con.log, "warning: %s\n", warning)
			}
		}
		return ground, err
	})
}
