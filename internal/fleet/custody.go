package fleet

// custody is whose hands a copter is in.
type custody int

const (
	grounded   custody = iota
	launching          // we are arming and starting it
	flying             // on our mission, or held by us
	piloted            // in the air on its pilot's account, and ours again once it is down
	takenAloft         // taken from us by its pilot or a failsafe, until it is handed back
	takenDown          // the same, on the ground
)

// custodyEvent is something that can change a copter's hands.
type custodyEvent int

const (
	launchBegun custodyEvent = iota
	launchAborted
	missionBegun // it is seen flying our mission, whoever started it
	flownByOther // it is in the air, or may be, and not known to be on our mission
	takenOver
	handedBack
	adopted // it is handed back in the air, and we take it from there
	cameDown
)

// after is the custody that follows an event. One that does not fit changes nothing.
func (c custody) after(event custodyEvent) custody {
	switch {
	case event == launchBegun && c == grounded:
		return launching
	case event == launchAborted && c == launching, event == handedBack && c == takenDown, event == cameDown && !c.taken():
		return grounded
	case event == missionBegun && !c.taken(), event == adopted && c.foreign():
		return flying
	case event == flownByOther && !c.taken(), event == handedBack && c == takenAloft:
		return piloted
	case event == flownByOther, event == takenOver && c.airborne():
		return takenAloft
	case event == cameDown, event == takenOver:
		return takenDown
	}
	return c
}

func (c custody) airborne() bool { return c == flying || c.foreign() }

func (c custody) onGround() bool { return c == grounded || c == takenDown }

// foreign is in the air, but not ours to command.
func (c custody) foreign() bool { return c == piloted || c == takenAloft }

func (c custody) taken() bool { return c == takenAloft || c == takenDown }

// commanded is on its layer, or on its way there, at our command.
func (c custody) commanded() bool { return c == flying || c == launching }
