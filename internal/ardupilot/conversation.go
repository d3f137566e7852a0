package ardupilot

import (
	"time"

	"github.com/onboard/onboard/mavlink"
)

// conversation is an exchange under way, and what to do when it ends.
type conversation struct {
	exchange mavlink.Exchange
	then     func(error)
}

func (v *conversation) busy() bool { return v.exchange != nil }

func (v *conversation) drop() { *v = conversation{} }

func (v *conversation) begin(now time.Time, e mavlink.Exchange, then func(error)) {
	*v = conversation{exchange: e, then: then}
	v.tick(now)
}

func (v *conversation) handle(now time.Time, p mavlink.Packet) {
	if v.busy() {
		v.exchange.Handle(now, p)
		v.finish()
	}
}

func (v *conversation) tick(now time.Time) {
	if v.busy() {
		v.exchange.Tick(now)
		v.finish()
	}
}

func (v *conversation) finish() {
	if done, err := v.exchange.Result(); done {
		then := v.then
		v.drop()
		if then != nil {
			then(err)
		}
	}
}
