package feed

import (
	"bytes"
	"math"
	"strconv"
)

// rounded returns compact JSON without the digits that nobody reads, which are
// also those that always change.
func rounded(doc []byte) []byte {
	out := make([]byte, 0, len(doc))
	var name []byte
	for i := 0; i < len(doc); {
		end := i + 1
		switch c := doc[i]; {
		case c == '"':
			for ; doc[end] != '"'; end++ {
				if doc[end] == '\\' {
					end++
				}
			}
			if end++; end < len(doc) && doc[end] == ':' {
				name = doc[i+1 : end-1]
			}
		case c == '-' || '0' <= c && c <= '9':
			end = len(doc) - len(bytes.TrimLeft(doc[i:], "+-.0123456789e"))
			if bytes.ContainsAny(doc[i:end], ".e") {
				value, _ := strconv.ParseFloat(string(doc[i:end]), 64) // it is the encoder's own
				scale := stepsPerUnit(name, value)
				// Adding zero turns -0 into 0.
				out, i = strconv.AppendFloat(out, math.Round(value*scale)/scale+0, 'f', -1, 64), end
				continue
			}
		}
		out, i = append(out, doc[i:end]...), end
	}
	return out
}

// stepsPerUnit says how finely a value is sent, by the unit in its name.
func stepsPerUnit(name []byte, value float64) float64 {
	switch unit := string(name[bytes.LastIndexByte(name, '_')+1:]); {
	case unit == "lat" || unit == "lon":
		return 1e6
	case unit == "s" || unit == "deg" || math.Abs(value) >= 100:
		return 1
	case unit == "m" || unit == "mps":
		return 10
	}
	return 100
}
