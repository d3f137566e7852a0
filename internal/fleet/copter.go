package fleet

import (
	"time"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/internal/ardupilot"
	"github.com/onboard/onboard/internal/mission"
	"github.com/onboard/onboard/internal/progress"
)

// copter is one aircraft's autopilot, and what the job wants of it.
type copter struct {
	*ardupilot.Autopilot
	job *job

	custody custody
	// takenBy says who took it, until the operator hands it back.
	takenBy string
	// unfit says why it is left on the ground until the next start.
	unfit string
	// usable is whether the last plan could count on it.
	usable bool
	// stranded is set when it was given up while our stop held it, or was about to.
	stranded bool
	// staleUntil is set after a restart from a stale state. Until then, a copter that is
	// stranded was given up only for what we had forgotten.
	staleUntil time.Time
	launch     launchRecord
	// toldOfEvidence is set once the operator knows that its track alone is credited.
	toldOfEvidence bool
	// cameraStopped keeps it from work that needs photographs.
	cameraStopped bool
	// disputed is set while work must stay on the layers, since another planner may be flying it.
	disputed bool

	layer int
	// epoch counts the changes that make a plan begun before them void for it.
	epoch int
	// wanted is what the plan has for it, refuge where it is to wait first, and joining
	// the last of those that it was told to jump to.
	wanted, refuge, joining *assignment
	// homebound takes it home, whatever the plan and a hold say.
	homebound bool
	// checkedWay is the last straight way home that was looked at for pads.
	checkedWay *ardupilot.Block

	// ownSpeedMPS is the speed in its set-up. It is saved, since its battery is counted by it.
	ownSpeedMPS float64
	battery     battery
	rangeWatch  rangeWatch
	pad         pad
	tracker     progress.Tracker
	flown       flownPath
	terrainUse  terrainUse
	heightWatch heightWatch
	landing     landingWatch
	air         airWatch
	fenceCopy   fenceCopy
	incident    *incident
}

func newCopter(j *job, station *ardupilot.Station, id int) *copter {
	k := &copter{job: j, battery: battery{percent: noReading}, layer: mission.NoLayer}
	k.Autopilot = station.NewAutopilot(id, j.config.Slots, ardupilot.Events{
		Heartbeat: k.onHeartbeat, Pause: k.onPause, Reboot: k.onReboot, Contact: k.onContact,
		Position: k.onPosition, Cursor: k.onCursor, Home: k.moveHome, Battery: k.onBattery, Terrain: k.onTerrainReport,
		Lean: k.onLean, Wind: k.onWind, Shot: k.tracker.AddShot, Recount: k.tracker.Recount,
		Entered: k.onEntered, Overwritten: k.onOverwritten, Inherited: k.onInherited, Full: k.onFull,
		Unresponsive: k.onUnresponsive, Slack: k.slack,
	})
	return k
}

// watch does what is due at a tick, but for steering.
func (k *copter) watch() {
	setup := k.Setup
	if k.Poll(); k.Setup != setup {
		k.onSetup(setup)
	}
	k.watchTerrain()
	k.watchAir()
	k.watchCamera()
	k.watchFitness()
	k.watchDispute()
	k.watchRange()
	k.watchHeight()
	k.watchLanding()
	k.judgeIncident()
	k.Tick()
}

func (k *copter) airborne() bool { return k.custody.airborne() }

func (k *copter) silent() bool { return k.Contact == ardupilot.Silent }

func (k *copter) isFlying() bool { return k.custody == flying && !k.silent() }

// replan asks for a plan, and makes any that is under way void for this copter.
func (k *copter) replan() {
	k.epoch++
	k.job.replan()
}

// whyUnusable says what keeps the copter from getting work, or "" if nothing does.
func (k *copter) whyUnusable() string {
	switch {
	case k.silent():
		return "not heard"
	case k.Contact == ardupilot.Twinned:
		return "two copters share this system id"
	case k.custody.taken():
		return k.takenBy
	case k.Contact == ardupilot.Deaf:
		return "does not hear us: " + ardupilot.DeafCauses
	case k.Contact == ardupilot.Lagging:
		return "is heard only by a link that lags"
	case k.custody == piloted && k.Unheard():
		return "not heard"
	case k.custody == piloted && !k.Armed:
		return "its last flight is being checked"
	case k.custody == piloted && k.Inherited():
		return "its mission is being read"
	case k.custody == piloted:
		return "flown by its pilot"
	case k.airframe().RangeM == 0:
		return "no range is set: set the RANGE parameter"
	case k.unfit != "":
		return k.unfit
	case k.cameraStopped && k.hasCamera():
		return "its camera has stopped: mend it, and hand the copter back"
	case k.custody == flying:
	case !k.Located():
		return "waiting for a GPS position"
	case k.Setup == nil:
		return "its parameters are being read"
	}
	return k.WhyLost()
}

// watchFitness notices the copter becoming fit or unfit for work.
func (k *copter) watchFitness() {
	if usable := k.whyUnusable() == ""; usable != k.usable {
		k.usable = usable
		if why := k.WhyLost(); why != "" && k.isFlying() {
			k.job.warn("Copter %d %s: its tasks go to the others", k.ID, why)
			k.dropAssignments()
		}
		k.job.replan()
	}
}

// onContact gives up what was under way with a copter that cannot be spoken to, and says so.
func (k *copter) onContact(was ardupilot.Contact) {
	j := k.job
	if k.Contact != ardupilot.Good || was == ardupilot.Silent {
		k.dropAssignments()
		k.DropTransfer()
		k.abortLaunch()
	}
	if was == ardupilot.Silent {
		j.say("Copter %d is heard again", k.ID)
	}
	switch {
	case k.silent() && k.custody.onGround():
		j.say("Copter %d is no longer heard", k.ID)
	case k.silent():
		j.warn("Copter %d is silent: its tasks go to the others, its layer stays reserved", k.ID)
	case k.Contact == ardupilot.Twinned:
		j.warn("Two copters have system id %d, so neither is commanded: %s", k.ID, ardupilot.TwinsFix)
		if k.releaseMode(); k.airborne() {
			k.changeHands(flownByOther)
		}
		j.saveSoon()
		k.ForgetBlocks()
	case k.Contact == ardupilot.Lagging:
		j.warn("Copter %d takes %.0f s to answer: it is not held or given work", k.ID, k.RoundTrip().Seconds())
	case k.Contact == ardupilot.Deaf:
		j.warn("Copter %d does not hear us: %s", k.ID, ardupilot.DeafCauses)
	case was == ardupilot.Deaf:
		j.say("Copter %d hears us", k.ID)
	}
}

func (k *copter) onPosition(elapsed time.Duration) {
	if k.airborne() {
		speedMPS := k.airframe().SpeedMPS
		k.battery.UsedM += elapsed.Seconds() * speedMPS * k.Air.Drain(k.Fix.VelocityMPS, speedMPS)
	}
	k.readBattery()
	k.recordFix(elapsed)
	switch {
	case k.airborne():
		k.flown.add(k.Fix.At)
		k.extendTrail()
		k.noticeLanding()
	case !k.Armed && !k.Unheard() && k.Fix.SpeedMPS() < ardupilot.RestingMPS:
		// Arming makes the place where it stands its home.
		k.moveHome(k.Fix.At, k.Fix.AMSLM)
	}
}

// vehicle gives the copter to the planning side, as it is at this moment.
func (k *copter) vehicle() mission.Vehicle {
	frame := k.airframe()
	v := mission.Vehicle{
		ID: k.ID, Role: mission.Ready, Home: k.Home, HomeAMSL: k.pad.amsl,
		At: k.Fix.At, AtAMSL: k.amslM(), Layer: k.layer, SpeedMPS: frame.SpeedMPS, Air: k.Air,
		RangeM: k.battery.leftM(frame.RangeM), FullRangeM: k.battery.fullM(frame.RangeM),
		MaxItems:     k.mostPlanned(),
		ShunsTerrain: k.terrainUse.shunned, Terrain: k.terrainUse.TerrainFlight, AtAboveGroundM: k.stoppedAboveM(),
		Level: k.pad.level, ReadsHighM: k.HomeAMSL - k.pad.amsl, Disputed: k.disputed,
	}
	if k.airborne() {
		v.Role = mission.Airborne
		if b := k.Active(); b != nil {
			v.DropM, v.Aim = v.DropOn(b.Rest()), b.AimAt(b.Cursor).Item
		}
	}
	if s := k.Setup; s != nil {
		fence := k.ownFence(s)
		v.Limits, v.LandsInPlace, v.ForgetsSpeed, v.Camera = s.Limits, s.LandsInPlace, s.ForgetsSpeed, s.Camera
		v.ReturnM, v.ReturnsAboveGround, v.MayRally = s.ReturnM, s.ReturnsAboveGround, s.HasRallyPoints
		v.Fence, v.CeilingM, v.FloorM = fence.Zones, fence.CeilingM, fence.FloorM
		if s.ReservePercent > 0 {
			v.LeastReservePercent = s.ReservePercent + failsafeMarginPercent
		}
	}
	return v
}

// awayM is how far it is from its home.
func (k *copter) awayM() float64 { return geo.DistanceM(k.Fix.At, k.Home) }
