package ardupilot

import "time"

const pollEvery = time.Second

// paramPoll asks for one parameter after another, in case the announcement of a
// change was lost. Every other request is for a vital one.
type paramPoll struct {
	dueAt              time.Time
	vitalTurn          bool
	nextVital, nextAny param
}

func (p *paramPoll) tick(now time.Time, params *paramReader, pace pace) {
	if now.Before(p.dueAt) {
		return
	}
	p.dueAt, p.vitalTurn = now.Add(pace.spread(pollEvery)), !p.vitalTurn
	next := &p.nextAny
	if p.vitalTurn {
		next = &p.nextVital
	}
	for (paramSpecs[*next].weight == vital) != p.vitalTurn {
		*next = (*next + 1) % paramCount
	}
	params.askOnce(now, *next)
	*next = (*next + 1) % paramCount
}
