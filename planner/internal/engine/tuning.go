package engine

// The parameters of the constructions and the moves. Lengths are in units of the
// problem's own scale, so no parameter depends on the size of the map.
const (
	// ruinWidth ends are listed for each job, and insertion looks at the first InsertWidth.
	ruinWidth   = 80
	InsertWidth = 16
	// A route of up to scanJobs jobs that has room is tried at every leg.
	scanJobs = 16
	// shortRoute is the most jobs of a changed route whose every leg is tried.
	shortRoute = 4
	// Up to inviteNear and inviteAny jobs that are left join a ruin's pool.
	inviteNear = 6
	inviteAny  = 3

	// A start's route that is over a limit hands up to reliefMoves jobs to others.
	reliefMoves = 4
	// savingsFrom is the least number of jobs that are first routed by savings.
	savingsFrom = 100
	// Under a cost model they are swept instead, if a route's work is longer than denseFrom
	// times the mean distance from home. A leg is taken to be usualLeg of the spacing.
	denseFrom = 1.0
	usualLeg  = 0.5

	// steepness weighs the square of an excess, as a share of its limit.
	steepness = 3.0

	// minGain of the slack is the least gain that moves a touch point.
	minGain = 0.01
	// closePair, in radii, is the leg below which two disks are touched together.
	closePair = 0.1
	// Under a cost model, an insertion is hoped to save cornerHope of the corners
	// beside it, and sharing a waypoint is worth shareWorth of a right angle.
	cornerHope = 0.3
	shareWorth = 0.7

	// Time is kept for optional later runs only if it is leastSetUps times what this
	// one took to set up.
	leastSetUps = 20

	// lateSteepness weighs the square of a vehicle's lateness, and pricedSteepness does so
	// under a cost model.
	lateSteepness   = 30.0
	pricedSteepness = 6.0
)

// The parameters of the makespan that the searches share.
const (
	// PerLate is the price of a late metre, and MuchLater the factor on it where the
	// makespan comes before all else.
	PerLate   = 1.5
	MuchLater = 30
	// LateLead is the share by which the target is at first ahead of the best makespan.
	LateLead = 0.02
)
