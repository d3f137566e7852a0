package mergepatch

import (
	"bytes"
	"encoding/json"
	"maps"
	"reflect"
	"testing"
)

func TestAPatchHoldsOnlyWhatChanged(t *testing.T) {
	for _, c := range []struct{ old, next, want string }{
		{`{"a":1,"b":{"c":2,"d":3},"e":4}`, `{"a":1,"b":{"c":2,"d":5}}`, `{"b":{"d":5},"e":null}`},
		{`[1,2,3,4]`, `[2,3,4,5]`, `[[1,3],[5]]`},
		{`[{"a":1,"b":2},7,7]`, `[{"a":1,"b":3},7,7]`, `[[{"b":3}],[1,2]]`},
		{`{"a":[1]}`, `{"a":{"b":[1]}}`, `{"a":{"b":[1]}}`},
	} {
		if got := Diff([]byte(c.old), []byte(c.next)); string(got) != c.want {
			t.Errorf("from %s to %s: got %s, want %s", c.old, c.next, got, c.want)
		}
	}
}

// meaning is a decoded value, without the members that are null.
func meaning(value any) any {
	switch v := value.(type) {
	case map[string]any:
		maps.DeleteFunc(v, func(_ string, member any) bool { return meaning(member) == nil })
	case []any:
		for _, element := range v {
			meaning(element)
		}
	}
	return value
}

func FuzzAPatchMakesOneValueOfAnother(f *testing.F) {
	f.Add(`{"a":[1,[2,3],{"b":null}],"c":"d"}`, `{"a":[[3,2],null,1,1,{"b":[]}],"c":null}`)
	f.Add(`[[1,2],[3]]`, `[[0,3],[-1,1],[1,9223372036854775807]]`)
	f.Fuzz(func(t *testing.T, a, b string) {
		var old, next bytes.Buffer
		var got, want any
		if json.Compact(&old, []byte(a)) != nil || json.Compact(&next, []byte(b)) != nil || json.Unmarshal(next.Bytes(), &want) != nil {
			return
		}
		_, _ = Apply(old.Bytes(), next.Bytes()) // as a patch it may be wrong, and must do no harm
		made, err := Apply(old.Bytes(), Diff(old.Bytes(), next.Bytes()))
		if err != nil || json.Unmarshal(made, &got) != nil || !reflect.DeepEqual(meaning(got), meaning(want)) {
			t.Errorf("got %s, %v", made, err)
		}
	})
}
