package ardupilot

// An upload to ArduPilot is not atomic, and keeps the current index. So a copter in
// the air never has the block that it flies rewritten: the next one goes into idle
// slots and is read back, and one command then moves it across. Wherever the link
// is cut, the copter is on a whole mission that ends at home.

// stage is how far the next block has come.
type stage int

const (
	idle     stage = iota // there is no next block
	writing               // it is being written and read back
	stored                // it is in its slots
	entering              // the copter may have been told to jump to it
)

// switchEvent is something that happens to a block.
type switchEvent int

const (
	writeBegun   switchEvent = iota
	readBack                 // the write ended, and the block compared equal
	foundInPlace             // it needs no write, being part of what is stored
	jumpedTo
	arrived // the copter is in the next block, or will begin there
	abandoned
	activeLost
)

// missionSwitch is the block that a copter flies, or is ready to fly, and the one that
// is to take its place. There is only ever one next block, since any other may lie in
// the same idle slots.
type missionSwitch struct {
	stage        stage
	active, next *Block
}

// apply is the one place where the blocks change. b is the block that the event is about,
// where that is not the next one already. An event that does not fit changes nothing.
func (s *missionSwitch) apply(event switchEvent, b *Block) {
	switch {
	case event == writeBegun && s.stage != entering:
		s.stage, s.next = writing, b
	case event == readBack && s.stage == writing:
		s.stage = stored
	case event == foundInPlace && s.stage != entering:
		s.stage, s.next = stored, b
	case event == jumpedTo:
		s.stage, s.next = entering, b
	case event == arrived && s.stage >= stored:
		s.stage, s.active, s.next = idle, s.next, nil
	case event == abandoned:
		s.stage, s.next = idle, nil
	case event == activeLost:
		s.active = nil
	}
}

// Active is the verified block that the copter flies or is ready to fly, or nil.
func (s *missionSwitch) Active() *Block { return s.active }

// Entering is the block that it may have been told to jump to, or nil.
func (s *missionSwitch) Entering() *Block {
	if s.stage != entering {
		return nil
	}
	return s.next
}

// Next is the block that it is entering or may soon be, or nil.
func (s *missionSwitch) Next() *Block {
	if s.stage == writing && s.next.IsGuard() {
		return nil // the cursor may be in slot 1 already, on what is being replaced
	}
	return s.next
}

// Holds reports whether a block is stored, and can be jumped to.
func (s *missionSwitch) Holds(b *Block) bool { return s.stage == stored && s.next == b }

// Waiting reports whether the copter is waiting in a refuge.
func (s *missionSwitch) Waiting() bool { return s.active.IsRefuge() && s.active.Cursor == 0 }

// ForgetActive makes every slot idle.
func (s *missionSwitch) ForgetActive() { s.apply(activeLost, nil) }
