// Package mission turns one copter's route into mission items, and mission items
// back into a route. It also says what a route costs, and whether it fits.
//
// A plan lays each Vehicle out on a Site as a Copter, and each Target as Pieces.
// A Route is an order of Visits to those pieces. Tracing it gives a Track, the
// waypoints with their detours and climbs, which is timed for the range and written
// as Steps. Resume goes the other way, from the steps that a copter holds.
package mission
