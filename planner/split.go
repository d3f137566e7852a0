package planner

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/onboard/onboard/planner/internal/engine"
)

const (
	// There are cutRounds with trial cuts, or up to mostRounds while lines are
	// being given up.
	cutRounds, mostRounds = 3, 10
	// cutShare of the distance between trial cuts is the price of using one.
	cutShare = 0.03
)

// splitter searches a problem whose lines may be cut, in rounds.
type splitter struct {
	cutter
	// from is where the next round starts.
	from flights
	// best is the best plan so far by priced, its score with a price on each cut.
	// It is no worse than bar, the score of the plan with whole lines.
	best        flights
	priced, bar engine.Score
	// unfinished are the lines that the last round flew in part, but may not be.
	unfinished []int
}

// searchWithCuts first plans with whole lines, and then adds the lines that are
// too long for that. Each later round joins the pieces that were flown as one,
// and tries new cuts: some along every line, and finer ones around those in use.
// No round counts that is worse than the first, so cutting never makes a plan
// longer.
func (s *solver) searchWithCuts(from flights) flights {
	sp := splitter{cutter: s.newCutter(), from: from}
	if start, _ := s.withoutUnfinished(from); from != nil && s.withinLimits(start) {
		sp.offer(start, true)
	}
	// The more tasks there are, the less their cuts matter beside their order.
	share := 0.4 + 0.5*min(1, float64(len(s.Tasks))/300)
	if s.pricers != nil {
		share = (1 + share) / 2 // steps are slower, and the order needs more of them
	}
	if s.long {
		sp.round(s.cutAt(sp.from, nil, false), s.options, share/4, wholeLines)
		s.constructed = time.Time{}
		if !s.abandons() {
			sp.round(s.cutAt(sp.from, nil, true), sp.later(0), share/2, fixedCuts)
		}
	} else {
		sp.round(s.cutAt(sp.from, nil, false), s.options, share, wholeLines)
	}
	for round, last := 1, false; !last && !s.stopped(); round++ {
		if share, last = 0.5, round >= cutRounds && len(sp.unfinished) == 0 || round == mostRounds; last {
			share = 0.7
		}
		sp.round(s.cutAt(sp.from, sp.cuts(round), true), sp.later(round), share, trialCuts)
		sp.giveUp()
	}
	if !s.stopped() {
		// With no new cuts, pieces that strayed from their neighbours find them again.
		sp.from = sp.best
		sp.round(s.cutAt(sp.best, nil, false), sp.later(cutRounds), 1, fixedCuts)
	}
	return sp.best
}

// later returns the options of a round after the first: fewer steps, and ever
// less heat.
func (sp *splitter) later(round int) runOptions {
	options := sp.options
	options.Seed += uint64(round+1) << 32
	options.PlaceAll = options.PlaceAll && round == 0
	options.Iterations = (options.Iterations + 2) / 3
	if round > 1 || !sp.long {
		options.heat = fineness(round) * min(1, 30/float64(len(sp.Tasks)))
	}
	return options
}

// fineness shrinks the temperature and the steps between cuts from round to round.
func fineness(round int) float64 { return math.Pow(0.25, float64(min(round, cutRounds)-1)) }

// roundKind is how the lines are cut for a round.
type roundKind int

const (
	wholeLines roundKind = iota
	fixedCuts
	trialCuts
)

// round searches for a share of the time that is left.
func (sp *splitter) round(pieces []piece, options runOptions, share float64, kind roundKind) {
	if now := time.Now(); !options.Deadline.IsZero() && share < 1 {
		options.Until = now.Add(time.Duration(share * float64(options.Deadline.Sub(now))))
	}
	options.Optional = sp.pricers != nil && (!sp.long || kind != wholeLines)
	found := sp.search(pieces, sp.from, options, sp.spacingM*cutShare, kind == trialCuts)
	if kind == trialCuts && sp.pricers != nil && !sp.withinLimits(found) {
		// The cuts have made legs that are too short to be flown at speed.
		options.Iterations, options.Until, options.PlaceAll = 1, time.Time{}, false
		found = sp.search(sp.cutAt(found, nil, true), found, options, 0, false)
	}
	finished, unfinished := sp.withoutUnfinished(found)
	sp.offer(finished, kind == wholeLines)
	if sp.from, sp.unfinished = sp.best, unfinished; len(unfinished) > 0 {
		sp.from = found
	}
}

// offer keeps flights if they are the best so far. With setsBar, later ones must
// be no worse.
func (sp *splitter) offer(f flights, setsBar bool) {
	score, priced := sp.score(f, sp.spacingM*cutShare)
	switch {
	case sp.best == nil || setsBar && score.Better(sp.bar):
		sp.best, sp.priced, sp.bar = f, priced, score
	case !sp.bar.Better(score) && priced.Better(sp.priced):
		sp.best, sp.priced = f, priced
	}
}

// giveUp stops cutting half of the unfinished lines, to make room for the others.
func (sp *splitter) giveUp() {
	dropped := make(map[int]bool)
	for _, task := range sp.unfinished[:(len(sp.unfinished)+1)/2] {
		sp.facts[task].givenUp, dropped[task] = true, true
	}
	sp.from = sp.from.without(func(task int) bool { return dropped[task] })
}

// withoutUnfinished takes out the lines that are flown in part but may not be. It
// lists them too, the least important and least complete first.
func (s *solver) withoutUnfinished(f flights) (flights, []int) {
	c := s.coverOf(f)
	var unfinished []int
	leftM := make(map[int]float64)
	for task := range c.parts {
		if gaps := s.appendGaps(nil, c, task); len(gaps) > 0 && !s.Tasks[task].Partial {
			unfinished = append(unfinished, task)
			for _, gap := range gaps {
				leftM[task] += gap.toM - gap.fromM
			}
		}
	}
	if len(unfinished) == 0 {
		return f, nil
	}
	slices.SortFunc(unfinished, func(a, b int) int {
		return cmp.Or(s.facts[b].level-s.facts[a].level, cmp.Compare(leftM[b], leftM[a]), a-b)
	})
	return f.without(func(task int) bool { return leftM[task] > 0 }), unfinished
}

func (f flights) without(drop func(task int) bool) flights {
	kept := make(flights, len(f))
	for r, passes := range f {
		kept[r] = slices.DeleteFunc(slices.Clone(passes), func(p pass) bool { return drop(p.task) })
	}
	return kept
}
