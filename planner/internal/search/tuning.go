package search

// The parameters of the tuned search. Lengths and temperatures are in units of
// the problem's own scale, so no parameter depends on the size of the map.
const (
	// ruinWidth ends are listed for each job. Insertion looks at the first
	// insertWidth, and reconnection at the first reconnectWidth.
	ruinWidth      = 80
	insertWidth    = 16
	reconnectWidth = 20
	// shortRoute is the most jobs of a changed route whose every leg is tried.
	shortRoute = 4
	// For a job with no room nearby the routes with room are tried, with the chance
	// scanRoutes divided by the routes; those of up to scanJobs jobs at every leg.
	scanRoutes = 4.0
	scanJobs   = 16
	// From a pool of over bigPool jobs, each new leg is tried for the next jobs.
	bigPool = 30
	// savingsFrom is the least number of jobs that are first routed by savings.
	savingsFrom = 100
	// Under a cost model they are swept instead, if a route's work is longer than denseFrom
	// times the mean distance from home. A leg is taken to be usualLeg of the spacing.
	denseFrom = 1.0
	usualLeg  = 0.5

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
	// Up to inviteNear and inviteAny jobs that are left join a ruin's pool.
	inviteNear = 6
	inviteAny  = 3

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
	// patience is for how many strides over a limit no route is opened.
	patience = 25.0
	// steepness weighs the square of an excess, as a share of its limit.
	steepness = 3.0

	// slackShare of the temperature is the gain that spreads to the next touch
	// point, and minGain of that the least that moves one.
	slackShare = 0.2
	minGain    = 0.01
	// closePair, in radii, is the leg below which two disks are touched together.
	closePair = 0.1
	// abortSlack is what better touch points are hoped to take off an insertion.
	abortSlack = 1.0

	// Detours part good plans by higher ridges. So under a cost model a cooling begins
	// pricedHeat times as hot, from pricedHeatSteps a job on. For the makespan it weighs
	// the square by pricedSteepness.
	pricedHeat      = 1.5
	pricedHeatSteps = 300.0
	pricedSteepness = 6.0
	// There a fresh cooling needs only ridgedSteps·jobs steps a job, and they go on
	// until ridgedUntil of the budget.
	ridgedSteps = 1.3
	ridgedUntil = 0.75

	// Under a cost model, an insertion is hoped to save cornerHope of the corners
	// beside it, and sharing a waypoint is worth shareWorth of a right angle.
	cornerHope = 0.3
	shareWorth = 0.7

	// For the makespan: the price of a late metre, the weight of its square, the
	// target's first lead on the best makespan, and the temperatures' factor.
	perLate       = 1.5
	lateSteepness = 30.0
	lateLead      = 0.02
	lateHeat      = 2.0
	// muchLater is the factor on that price where the makespan comes before all else.
	muchLater = 30
	// lateRise is the factor by which that price rises during a cooling.
	lateRise = 20.0
	// evenUntil is the progress up to which the target leans to an even share.
	evenUntil = 0.5

	// Time is kept for optional later runs only if it is leastSetUps times what this
	// one took to set up.
	leastSetUps = 20

	// Threads share out the routes from splitFrom jobs on.
	splitFrom = 600
)
