package fleet

import "fmt"

// say tells the operator how things go.
func (j *job) say(format string, args ...any) { j.vehicle.Say(fmt.Sprintf(format, args...)) }

// warn tells the operator of something to act on. It pops up in a ground station.
func (j *job) warn(format string, args ...any) { j.vehicle.Warn(fmt.Sprintf(format, args...)) }

// alarm is warn for a danger to a copter.
func (j *job) alarm(text string) { j.vehicle.Alarm(text) }
