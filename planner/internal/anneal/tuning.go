package anneal

// The parameters of the search. Lengths and temperatures are in units of
// the problem's own scale, so no parameter depends on the size of the map.
const (
	// Reconnection looks at the first reconnectWidth of a job's nearest ends.
	reconnectWidth = 20
	// For a job with no room nearby the routes with room are tried, with the chance
	// scanRoutes divided by the routes.
	scanRoutes = 4.0
	// From a pool of over bigPool jobs, each new leg is tried for the next jobs, up
	// to maxGaps of them.
	bigPool = 30
	maxGaps = 24
	// A ruin removes meanRemoved jobs on average, in strings of up to maxString.
	meanRemoved = 9.0
	maxString   = 10
	// bigRuinChance is the share of ruins that are larger.
	bigRuinChance = 0.2
	// sameRouteChance lets a ruin take its strings from one route before it has
	// tried the others.
	sameRouteChance = 0.15
	// splitChance spares the middle of a string, which ends at each further job
	// with the chance splitEnd, or at longestSpared.
	splitChance   = 0.5
	splitEnd      = 0.03
	longestSpared = 50
	// The shares of the orders of insertion. The rest is the farthest first.
	orderRandom = 0.35
	orderSize   = 0.25
	orderNear   = 0.1
	blinkChance = 0.01
	// From kickOdds to mostKickOdds reconnections are tried for each ruin: one more
	// at routes of longRoute legs, and the most when all jobs are lines.
	kickOdds     = 0.7
	mostKickOdds = 8.0
	longRoute    = 16.0
	// A chain has up to chainDepth reconnections. The first is the best of
	// reconnectTries, each later one of deepTries, and together they may add
	// kickSlack more than the threshold.
	chainDepth     = 2
	reconnectTries = 2
	deepTries      = 8
	kickSlack      = 0.4
	// branchChance is the share of kicks that may part a route instead.
	branchChance = 0.03
	// kickRelax is the chance of judging a kick only after its disks are touched anew.
	kickRelax = 0.3
	// kickRuin is the chance of removing up to kickLen jobs at each new join.
	kickRuin = 0.2
	kickLen  = 4

	// A fresh cooling goes from tStart to tEnd in leastSteps + runLen·jobs steps a job,
	// or sooner once it has had freshSteps for each job and freshShare of the budget.
	tStart     = 1.2
	tEnd       = 0.02
	leastSteps = 200.0
	runLen     = 20.0
	freshSteps = 600.0
	freshShare = 0.08
	// Coolings are fresh until freshUntil of the budget, and again after staleAfter
	// others in vain. Those take childSteps of the steps and about childHeat of the heat.
	freshUntil = 0.4
	staleAfter = 12
	childSteps = 0.2
	childHeat  = 0.25
	mostElites = 6
	// crossChance of them begin with a cross. With many routes they cool a region of
	// at least regionRoutes and about regionJobs, regionHeat times as hot, for
	// regionSteps a job.
	crossChance  = 0.4
	regionRoutes = 3
	regionJobs   = 90.0
	regionHeat   = 2.5
	regionSteps  = 250.0
	// melted is the progress by which a fresh cooling has forgotten its start.
	melted = 0.2
	// retireChance is the share of later fresh coolings that try one route less.
	retireChance = 0.8
	// anewChance of the later fresh coolings begin with a new construction, up to
	// anewJobs jobs, or up to tiny when not all can be served.
	anewChance = 0.4
	anewJobs   = 600
	tiny       = 25
	// A lone route, with no limits to hold it, is worked hotter by these factors.
	soloHot  = 2.5
	soloCold = 4.0
	// With fewer than fullHeatSteps for each job, the first temperature falls with
	// their power heatPow. The last quench of a cooling goes down to zero.
	fullHeatSteps = 800.0
	heatPow       = 0.7
	quench        = 0.04
	// legShare weighs the mean leg against the jobs' spacing in the scale.
	legShare = 0.5

	// On average feasTarget routes may break a limit, or early on overShare of all.
	// From the progress endgame on, ever fewer may.
	feasTarget = 0.25
	overShare  = 0.03
	endgame    = 0.9
	// A penalty falls by adaptRate a stride. It rises by that, and by streakGain of
	// that more for each stride before.
	adaptRate  = 0.03
	streakGain = 0.1
	// It stays from leastPenalty to mostPenalty, which rises penaltyRise times
	// during a cooling.
	leastPenalty = 0.1
	mostPenalty  = 5.0
	penaltyRise  = 2000.0
	// From packedRoutes routes that use packedFill of their capacity and less of their range,
	// loads are priced by route. The toll begins at tollShare and is gone at the progress
	// tollUntil. The penalty falls ever more slowly, and from the progress calmFrom at
	// leastFall of its rate.
	packedRoutes = 8
	packedFill   = 0.9
	tollShare    = 0.7
	tollUntil    = 0.8
	calmFrom     = 0.4
	leastFall    = 0.03
	// patience is for how many strides over a limit no route is opened.
	patience = 25.0
	// slackShare of the temperature is the gain that spreads to the next touch point.
	slackShare = 0.2
	// abortSlack is what better touch points are hoped to take off an insertion.
	abortSlack = 1.0

	// Detours part good plans by higher ridges. So under a cost model a cooling begins
	// pricedHeat times as hot, from pricedHeatSteps a job on.
	pricedHeat      = 1.5
	pricedHeatSteps = 300.0
	// The makespan depends on how the routes share the ground, which is settled early in a
	// cooling and by chance. High ridges part its good plans, so the best of many short coolings
	// beats one long one. A fresh one needs only ridgedSteps·jobs steps a job. The later
	// ones end ridgedCold times as hot, and go on until ridgedUntil of the budget. One is
	// given up if it is over hopelessGap behind at the progress frozen.
	ridgedSteps = 0.6
	ridgedCold  = 4.0
	ridgedUntil = 0.8
	frozen      = 0.6
	hopelessGap = 0.025

	// lateHeat is the factor on the temperatures for the makespan.
	lateHeat = 2.0
	// lateRise is the factor by which the price of a late metre rises during a cooling.
	lateRise = 20.0
	// evenUntil is the progress up to which the target leans to an even share.
	evenUntil = 0.5

	// Threads share out the routes from splitFrom jobs on.
	splitFrom = 600
	// They do so anew for each stage, which has stageSteps for each job, or from leastStage
	// to mostStage of the cooling.
	stageSteps = 2.0
	leastStage = 0.01
	mostStage  = 0.2
)
