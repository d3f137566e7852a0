package engine

// TwoOptAt reverses what lies between the legs x and y of one route, unless that
// holds a one-way line or is too long to be worth the walk.
func (s *Solution) TwoOptAt(x, y int32) bool {
	const farthest = 2000
	for a, b, steps := x, y, 0; a != y; a, b, steps = s.Nodes[a].Next, s.Nodes[b].Next, steps+1 {
		if a == None || b == x {
			x, y = y, x
			break
		}
		if b == None {
			break
		}
		if steps > farthest {
			return false
		}
	}
	at := Splice{x, s.Nodes[y].Next}
	if !s.Reversible(s.Between(at.Before, at.After)) {
		return false
	}
	s.Reverse(at)
	return true
}

// ExchangeTails swaps what follows leg x for what follows leg y, or crosswise
// for what comes before y, both turned round.
func (s *Solution) ExchangeTails(x, y int32, crosswise bool) bool {
	atX, atY := Splice{x, s.Tail(s.Nodes[x].Route)}, Splice{y, s.Tail(s.Nodes[y].Route)}
	if crosswise {
		atY = Splice{s.Head(s.Nodes[y].Route), s.Nodes[y].Next}
		if !s.Reversible(s.Between(atX.Before, atX.After)) || !s.Reversible(s.Between(atY.Before, atY.After)) {
			return false
		}
	}
	if !s.MayExchange(atX, atY) {
		return false
	}
	s.Exchange(atX, atY, crosswise, crosswise)
	return true
}

// MayExchange reports whether each of two routes may do what lies in the other's splice.
func (s *Solution) MayExchange(x, y Splice) bool {
	return !s.Priced ||
		s.Admits(s.Nodes[x.Before].Route, s.Between(y.Before, y.After)) && s.Admits(s.Nodes[y.Before].Route, s.Between(x.Before, x.After))
}
