package autopilot

import (
	"math"

	"github.com/golang/geo/r3"
)

// motion moves the aircraft as ArduPilot's waypoint controller does: legs are
// flown from rest to rest, and a corner is two legs that overlap in time.
type motion struct {
	position, velocity r3.Vector
	// target is where the current leg ends, with Z above base.
	target r3.Vector
	// base is the altitude that the legs are flown above: 0, or that of the terrain.
	base                    float64
	previous, current, next leg
	// limits are those of the current leg, which does not keep them yet while stale is set.
	limits limits
	stale  bool
	// lead is how long before the end of current the next leg begins.
	lead float64

	level, vertical brake
	pursuit         pursuit
	// held is the share of the legs' time that is held back for the pursuit,
	// and slowed the share that a pause or steep terrain takes.
	held, slowed float64
	// slowingMS2 is the acceleration with which slowed is changing.
	slowingMS2 float64
}

// steering is what else moves the aircraft during one step.
type steering struct {
	sinkMS float64
	// base is the altitude that the legs should be flown above.
	base   float64
	paused bool
}

func (m *motion) rest(at r3.Vector) { *m = motion{position: at, target: at} }

// brake abandons the legs and stops, as the modes without waypoints do.
func (m *motion) brake(accel, accelUp float64) {
	v := m.velocity
	*m = motion{
		position: m.position, velocity: v, target: m.position, limits: m.limits,
		level:    brake{velocity: r3.Vector{X: v.X, Y: v.Y}, mostAccel: min(accel, hardestMS2)},
		vertical: brake{velocity: r3.Vector{Z: v.Z}, mostAccel: accelUp},
	}
}

// restart abandons the legs, and moves the target to where the aircraft can stop.
func (m *motion) restart(l limits) {
	const mostUpM, mostDownM = 3, 2
	v := m.velocity
	ahead := r3.Vector{X: v.X, Y: v.Y}
	ahead = ahead.Normalize().Mul(stoppingDistance(ahead.Norm(), l.accel))
	ahead.Z = min(max(math.Copysign(stoppingDistance(math.Abs(v.Z), l.accelUp), v.Z), -mostDownM), mostUpM)
	*m = motion{
		position: m.position, velocity: v, target: m.position.Add(ahead), limits: l,
		pursuit: pursuit{gap: ahead.Mul(-1), velocity: v, accel: l.accel, lagS: turnLagS * min(1, v.Norm()/3)},
	}
}

// destination is target above sea level.
func (m *motion) destination() r3.Vector { return m.target.Add(r3.Vector{Z: m.base}) }

// rebase takes heights from another base, and moves nothing.
func (m *motion) rebase(base float64) { m.target.Z, m.base = m.target.Z+m.base-base, base }

// arrived is true in the middle of a corner, or within the radius once a leg has ended.
func (m *motion) arrived() bool {
	if m.next.length > 0 {
		return m.current.left() <= m.next.elapsed
	}
	return m.current.left() == 0 && m.pursuit.gap.Norm() <= m.limits.radius
}

// leadsTo says whether the next leg was announced for a target.
func (m *motion) leadsTo(target r3.Vector) bool {
	return m.next.length > 0 && m.target.Add(m.next.direction.Mul(m.next.length)).Sub(target).Norm() < 1e-3
}

// goTo begins a leg where the current one ends. One that was announced flows out of the corner.
func (m *motion) goTo(target r3.Vector, l limits) {
	m.previous = m.current
	if m.leadsTo(target) {
		m.current = m.next
	} else {
		m.current = newLeg(target.Sub(m.target), l)
	}
	m.target, m.next, m.lead, m.limits = target, leg{}, 0, l
}

// announce names the leg after this one, so that the corner can be cut.
func (m *motion) announce(target r3.Vector, l limits) {
	m.next = newLeg(target.Sub(m.target), l)
	m.lead = overlap(&m.current, &m.next, l)
}

// retime changes the speed of the legs that are under way.
func (m *motion) retime(speed float64) { m.limits.speed, m.stale = speed, true }

// advance moves on by dt seconds.
func (m *motion) advance(dt float64, s steering) {
	if m.stale && m.next.elapsed == 0 {
		before := m.current
		if m.stale = !m.current.retime(m.limits); m.current != before || !m.stale {
			m.announce(m.target.Add(m.next.direction.Mul(m.next.length)), m.limits)
		}
	}
	baseMS := m.followBase(dt, s)
	lateS := min(dt, m.pursuit.lagS)
	m.pursuit.lagS -= lateS
	legS := (dt - lateS) * (1 - m.held) * (1 - m.slowed)
	m.previous.elapsed += legS
	m.current.elapsed += legS
	if m.lead > 0 {
		m.next.elapsed = max(0, m.current.elapsed-(m.current.total-m.lead))
	}
	m.target = m.target.Add(m.level.advance(dt)).Add(m.vertical.advance(dt))
	m.target.Z -= s.sinkMS * dt

	m.position, m.velocity = m.destination(), r3.Vector{}
	m.add(&m.previous, m.previous.length)
	m.add(&m.current, m.current.length)
	m.add(&m.next, 0)
	if m.velocity = m.velocity.Mul(1 - m.slowed); !m.pursuit.ended() {
		m.pursue(dt)
	}
	m.velocity = m.velocity.Add(m.level.velocity).Add(m.vertical.velocity)
	m.velocity.Z += baseMS - s.sinkMS
}

// followBase climbs with the terrain and returns the rate. It slows the legs
// for a pause, and when it falls behind the terrain.
func (m *motion) followBase(dt float64, s steering) (baseMS float64) {
	const terrainMarginM = 10
	if s.base == m.base && !s.paused && m.slowed == 0 {
		return 0
	}
	rise := min(max(s.base-m.base, -m.limits.speedDown*dt), m.limits.speedUp*dt)
	m.base += rise
	slowed := min(max(2*math.Abs(s.base-m.base)/terrainMarginM-1, 0), 0.99)
	if s.paused {
		slowed = 1
	}
	wantedMS := math.Abs(slowed-m.slowed) * m.limits.speed
	m.slowingMS2 = brakingAccel(m.slowingMS2, m.limits.accel, wantedMS, dt)
	if most := m.slowingMS2 * dt; wantedMS <= most {
		m.slowed, m.slowingMS2 = slowed, 0
	} else {
		m.slowed += math.Copysign(most/m.limits.speed, slowed-m.slowed)
	}
	return rise / dt
}

// pursue adds the pursuit to the legs, and holds them back while the aircraft is behind on them.
func (m *motion) pursue(dt float64) {
	legs, held := m.velocity, 0.0
	m.pursuit.advance(dt, legs.Mul(m.held))
	m.position, m.velocity = m.position.Add(m.pursuit.gap), legs.Add(m.pursuit.velocity)
	if speed := legs.Norm(); speed > 0 {
		keepingUp := m.velocity.Add(m.pursuit.gap.Mul(positionGain)).Dot(legs) / (speed * speed)
		held = 1 - min(max(0.05+keepingUp, 0), 1)
	}
	if m.held += (held - m.held) * min(1, dt*m.limits.jerk/m.limits.accel); m.pursuit.ended() {
		m.held = 0
	}
}

// push changes the velocity against the controller's will. The pursuit then makes that up.
func (m *motion) push(by r3.Vector) {
	m.velocity, m.pursuit.velocity = m.velocity.Add(by), m.pursuit.velocity.Add(by)
	m.pursuit.accel = m.limits.accel
}

// add superposes a leg, of which counted metres are in target already.
func (m *motion) add(g *leg, counted float64) {
	distance, speed, _ := g.at(g.elapsed)
	m.position = m.position.Add(g.direction.Mul(distance - counted))
	m.velocity = m.velocity.Add(g.direction.Mul(speed))
}
