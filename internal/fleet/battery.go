package fleet

import "github.com/onboard/onboard/internal/state"

const (
	noReading = -1
	// The drain is measured over the latest drop of at least learnFrom and at most
	// learnOver percent: long enough to drown the rounding, short enough to see a
	// headwind or a failing cell.
	learnFrom = 4
	learnOver = 8
	// A rise of this many percent on the ground is another battery.
	freshRise = 5
	// promptM is the most flying between two readings that still dates a drop.
	promptM = 40
)

// battery turns a copter's readings into range. Range is in metres of level
// cruise, so any second aloft uses the cruise speed's worth of it.
type battery struct {
	// UsedM counts from the last fresh battery. FlightLimitM is the count at which
	// the range that this flight began with is gone, or 0 on the ground.
	state.Battery
	percent int
	// unread is a percentage that has not been taken in yet.
	unread *int
	// drops are the counts at which the latest percentages were first read.
	drops []drop
	// readAtM is the count when the reading last changed, and heardAtM when it last came.
	readAtM, heardAtM float64
}

type drop struct {
	percent int
	usedM   float64
}

// fullM is the range of a full battery: what was learnt, but never more than the
// operator allowed.
func (b *battery) fullM(allowedM float64) float64 {
	if b.LearntRangeM > 0 {
		return min(allowedM, b.LearntRangeM)
	}
	return allowedM
}

// leftM is the range left. What was flown since the reading last changed is
// taken off, so a sensor that sticks is no worse than none.
func (b *battery) leftM(allowedM float64) float64 {
	left := b.fullM(allowedM) - b.UsedM
	if b.percent != noReading {
		left = b.fullM(allowedM)*float64(b.percent)/100 - (b.UsedM - b.readAtM)
	}
	if b.FlightLimitM > 0 {
		left = min(left, b.FlightLimitM-b.UsedM)
	}
	return max(0, left)
}

func (b *battery) takeOff(allowedM float64) {
	b.FlightLimitM, b.drops = 0, nil
	b.FlightLimitM = b.UsedM + b.leftM(allowedM)
}

func (b *battery) land() { b.FlightLimitM = 0 }

// replace counts from a fresh battery. A range under half of what is allowed was
// learnt from a failing one, and might keep the copter from ever flying to learn better.
func (b *battery) replace(allowedM float64) {
	b.UsedM, b.readAtM, b.heardAtM, b.drops = 0, 0, 0, nil
	if b.LearntRangeM < allowedM/2 {
		b.LearntRangeM = 0
	}
}

// read takes a percentage, and reports whether it shows a fresh battery.
func (b *battery) read(percent int, aloft bool) (fresh bool) {
	if percent < 0 || percent > 100 {
		percent = noReading
	}
	// A drop that was first read after a gap happened at some unknown time in it.
	prompt := b.UsedM-b.heardAtM <= promptM
	before := b.percent
	b.heardAtM = b.UsedM
	if percent == before {
		return false
	}
	b.percent, b.readAtM = percent, b.UsedM
	switch {
	case percent == noReading || before == noReading:
		b.drops = nil
	case percent < before && aloft && prompt:
		b.learn()
	case percent >= before+freshRise && !aloft:
		return true
	}
	return false
}

func (b *battery) learn() {
	b.drops = append(b.drops, drop{percent: b.percent, usedM: b.UsedM})
	for len(b.drops) > 2 && b.drops[1].percent-b.percent >= learnOver {
		b.drops = b.drops[1:]
	}
	if first := b.drops[0]; first.percent-b.percent >= learnFrom && b.UsedM > first.usedM {
		b.LearntRangeM = 100 * (b.UsedM - first.usedM) / float64(first.percent-b.percent)
	}
}
