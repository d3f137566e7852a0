package feed

import "testing"

func TestNumbersAreRoundedByTheirUnits(t *testing.T) {
	const doc = `{"lat":-35.36326249,"silent_s":0.4,"up_m":[12.34,-0.01,1234.5],"progress":0.126,"id":123456789,"far_m":1e-7,"t":"\"lat\":0.1234567"}`
	const want = `{"lat":-35.363262,"silent_s":0,"up_m":[12.3,0,1235],"progress":0.13,"id":123456789,"far_m":0,"t":"\"lat\":0.1234567"}`
	if got := rounded([]byte(doc)); string(got) != want {
		t.Errorf("got %s", got)
	}
}
