package campaign

import (
	"flag"
	"math/rand/v2"

	"github.com/onboard/onboard/hil"
)

var campaignRadio = flag.Float64("campaign.radio", 0.3, "the share of the flights with one planner in which everyone is on one radio")

// drawRadio puts some flights on one shared radio, the operator too. The planner is mostly
// behind the first copter's autopilot. It has random numbers of its own, so a seed gives
// the same fleet with and without.
func (f *flight) drawRadio(world *hil.WorldOptions) {
	random := rand.New(rand.NewPCG(world.Seed, 1))
	if random.Float64() >= *campaignRadio || len(world.Computers) > 1 {
		return
	}
	f.happened["one radio"]++
	world.Radio = &hil.Radio{Loss: 0.12 * random.Float64(), Signed: random.IntN(3) == 0}
	for i := range world.Copters {
		world.Copters[i].Link.Loss /= 4
	}
	if f.hosted = random.IntN(4) > 0; f.hosted {
		world.Computers = []hil.ComputerSpec{{Host: 1}}
	}
}

// hostCut reports whether the radio of the planner's host is dead. Only that copter is then in reach.
func (f *flight) hostCut() bool { return f.hosted && f.World.Copters[0].Link.Cut }
