package taskfile

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// jsonStart tells JSON from a table whose title or first name is in brackets.
var jsonStart = regexp.MustCompile(`^[\s\x1e]*(//.*\s*)*(\{|\[\s*[\[{\]])`)

// number is a JSON number, even one in quotes. Null is NaN.
type number float64

func (n *number) UnmarshalJSON(data []byte) error {
	v, err := strconv.ParseFloat(string(data), 64)
	if text := strings.Trim(string(data), `"`); err != nil {
		var ok bool
		if v, ok = parseNumber(text); isBlank(text) {
			v = math.NaN()
		} else if !ok {
			return fmt.Errorf("%s is not a number", quote(text))
		}
	}
	*n = number(v)
	return nil
}

// orZero is for a value that may be null.
func (n number) orZero() float64 {
	if math.IsNaN(float64(n)) {
		return 0
	}
	return float64(n)
}

// readJSON reads a plan, or any number of GeoJSON objects in a row or an array.
func (r *reader) readJSON(text string) error {
	data, err := standardJSON(text)
	if err != nil {
		return err
	}
	decoder := json.NewDecoder(bytes.NewReader(data))
	for {
		var raw json.RawMessage
		if err := decoder.Decode(&raw); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return jsonFault(data, err)
		}
		if isPlan(raw) {
			return r.readPlan(raw)
		}
		if err := r.readGeoJSON(raw, nil); err != nil {
			return err
		}
	}
}

// standardJSON mends what scripts and hands put in JSON that it does not allow:
// NaN, comments, a comma before a closing bracket. Lines keep their numbers.
func standardJSON(text string) ([]byte, error) {
	data := make([]byte, 0, len(text))
	depth, comma := 0, -1
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case c == '"':
			end := i + 1
			for ; end < len(text) && text[end] != '"'; end++ {
				if text[end] == '\\' {
					end++
				}
			}
			data, i, comma = append(data, text[i:min(end+1, len(text))]...), end, -1
		case strings.HasPrefix(text[i:], "NaN"):
			data, i, comma = append(data, "null"...), i+2, -1
		case strings.HasPrefix(text[i:], "//"):
			comment, _, _ := strings.Cut(text[i:], "\n")
			i += len(comment) - 1
		case c == '\x1e': // between the records of a GeoJSON sequence
		case c == ' ' || c == '\n' || c == '\t':
			data = append(data, c)
		case c == ',':
			data, comma = append(data, c), len(data)
		default:
			switch c {
			case '[', '{':
				if depth++; depth > maxNesting {
					return nil, errTooDeep
				}
			case ']', '}':
				if depth--; comma >= 0 {
					data[comma] = ' '
				}
			}
			data, comma = append(data, c), -1
		}
	}
	return data, nil
}

// jsonFault words an error of the JSON decoder for the file's user.
func jsonFault(data []byte, err error) error {
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		line := 1 + bytes.Count(data[:min(int(syntax.Offset), len(data))], []byte("\n"))
		return fmt.Errorf("line %d: broken JSON: %w", line, err)
	}
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return fmt.Errorf("found a JSON %s where it does not belong%s", wrong.Value, strings.TrimSuffix(", in "+wrong.Field, ", in "))
	}
	if errors.Is(err, io.ErrUnexpectedEOF) {
		return errors.New("the JSON is cut short; copy or export the file again")
	}
	return err
}

func unmarshal[T any](data []byte) (T, error) {
	var v T
	if err := json.Unmarshal(data, &v); err != nil {
		return v, jsonFault(data, err)
	}
	return v, nil
}
