package campaign

import (
	"flag"
	"math/rand/v2"
	"slices"

	"github.com/onboard/onboard/hil"
)

var campaignRadio = flag.Float64("campaign.radio", 0.3, "the share of the flights in which everyone is on one radio")

// drawRadio puts some flights on one shared radio, the operator too. The planners are mostly
// behind the first copters' autopilots. It has random numbers of its own, so a seed gives
// the same fleet with and without.
func (f *flight) drawRadio(world *hil.WorldOptions) {
	random := rand.New(rand.NewPCG(world.Seed, 1))
	if random.Float64() >= *campaignRadio {
		return
	}
	f.happened["one radio"]++
	f.onRadio = true
	world.Radio = &hil.Radio{Loss: 0.12 * random.Float64(), Signed: random.IntN(3) == 0}
	for i := range world.Copters {
		world.Copters[i].Link.Loss /= 4
	}
	if f.hosted = random.IntN(4) > 0; f.hosted {
		world.Computers = make([]hil.ComputerSpec, max(1, min(len(world.Computers), len(world.Copters))))
		for i := range world.Computers {
			world.Computers[i].Host = uint8(i + 1)
		}
	}
}

// hostCut reports whether the radio of a planner's host is dead. Only that copter is then in its reach.
func (f *flight) hostCut() bool {
	return f.hosted && slices.ContainsFunc(f.World.Copters[:len(f.Planners)], func(k *hil.Copter) bool { return k.Link.Cut })
}
