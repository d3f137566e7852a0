package doctor

import (
	"encoding/binary"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/onboard/onboard/geo"
	"github.com/onboard/onboard/hil"
	"github.com/onboard/onboard/mavlink"
)

// sound returns copters with nothing wrong.
func sound(n int) []hil.CopterSpec {
	specs := hil.Row(n, geo.Position{LatDeg: 47, LonDeg: 8})
	for i := range specs {
		specs[i].PowerOn, specs[i].Params = -time.Minute, map[string]float32{"BATT_FS_LOW_ACT": 2, "CAM1_TYPE": 1}
	}
	return specs
}

// examine surveys copters behind one router, on virtual time. extra, if it is set,
// is a part of the first copter that the simulation lacks.
func examine(t *testing.T, specs []hil.CopterSpec, extra func(message.Message) message.Message) (Report, string) {
	t.Helper()
	return examineFor(t, Options{ReservePercent: 20}, specs, extra)
}

func examineFor(t *testing.T, options Options, specs []hil.CopterSpec, extra func(message.Message) message.Message) (Report, string) {
	t.Helper()
	world, err := hil.NewWorld(hil.WorldOptions{Seed: 1, Station: self, Copters: specs, SharedLink: true})
	if err != nil {
		t.Fatal(err)
	}
	var answers []mavlink.Packet
	s := newSurvey(func(system uint8, m message.Message) {
		if !onlyReads(m) {
			t.Errorf("sent %+v", m)
		}
		if extra != nil && extra(m) != nil {
			answers = append(answers, mavlink.Packet{From: mavlink.Address{System: 1, Component: 1}, Channel: -1, Message: extra(m)})
			return
		}
		world.Send(system, m)
	}, options)
	for ; !s.done; s.Tick(world.Now()) {
		packets := slices.Concat(world.Step(20*time.Millisecond), answers)
		answers = nil
		for _, p := range packets {
			s.Handle(world.Now(), p)
		}
	}
	report := s.report([]mavlink.LinkState{{Link: mavlink.Link{Kind: mavlink.UDPIn, Address: "127.0.0.1:14550"}, Up: true}})
	var text strings.Builder
	report.Write(&text)
	return report, text.String()
}

func onlyReads(m message.Message) bool {
	switch m := m.(type) {
	case *common.MessageHeartbeat, *common.MessageParamRequestRead,
		*common.MessageMissionRequestList, *common.MessageMissionRequestInt, *common.MessageMissionAck:
		return true
	case *common.MessageCommandLong:
		return m.Command == common.MAV_CMD_REQUEST_MESSAGE
	case *common.MessageFileTransferProtocol:
		return m.Payload[ftpOpcodeAt] == ftpOpenRead || m.Payload[ftpOpcodeAt] == ftpTerminate
	}
	return false
}

func TestSoundCoptersPassEvenOnAPoorRadio(t *testing.T) {
	specs := sound(3)
	specs[1].Link = hil.Link{Loss: 0.2, Delay: 100 * time.Millisecond, BytesPerS: 5760}
	report, text := examine(t, specs, nil)
	if report.Problems() != 0 || strings.Count(text, "nothing found") != 3 || !strings.Contains(text, "system 3, component 1: ArduCopter") {
		t.Error(text)
	}
	if strings.Count(text, "does not tell its mission storage") != 3 {
		t.Errorf("unknown storage must be told, and be no finding:\n%s", text)
	}
}

func TestEachBadParameterIsNamedWithItsFix(t *testing.T) {
	for name, c := range map[string]struct {
		value float32
		fix   string
	}{
		"RTL_ALT":         {6000, "set RTL_ALT to 3000 or less"},
		"RTL_CLIMB_MIN":   {500, "set RTL_CLIMB_MIN to 0"},
		"RTL_ALT_FINAL":   {200, "set RTL_ALT_FINAL to 0"},
		"FS_GCS_ENABLE":   {1, "set FS_GCS_ENABLE to 0"},
		"MIS_RESTART":     {1, "set MIS_RESTART to 0"},
		"BATT_MONITOR":    {0, "set BATT_MONITOR"},
		"BATT_FS_LOW_ACT": {0, "set BATT_FS_LOW_ACT to 2"},
		"BATT_LOW_VOLT":   {0, "set BATT_LOW_VOLT or BATT_LOW_MAH"},
		"FS_THR_ENABLE":   {0, "set FS_THR_ENABLE to 1"},
		"FS_EKF_ACTION":   {0, "set FS_EKF_ACTION to 1"},
	} {
		specs := sound(1)
		specs[0].Params[name] = c.value
		if report, text := examine(t, specs, nil); report.Problems() != 1 || !strings.Contains(text, c.fix) {
			t.Errorf("%s %v:\n%s", name, c.value, text)
		}
	}
}

func TestAReturnMayClimbToItsLayerWhereLayersAreOnlyForTransit(t *testing.T) {
	specs := sound(2)
	specs[1].Params["RTL_ALT"] = 3500
	if report, text := examineFor(t, Options{ReservePercent: 20, TransitLayers: true}, specs, nil); report.Problems() != 0 || strings.Contains(text, "RTL_ALT") {
		t.Error(text)
	}
}

func TestTheChecksOfTheSetUpKnowTheReserve(t *testing.T) {
	specs := sound(2)
	specs[0].Params["BATT_LOW_MAH"], specs[1].Params["BATT_LOW_MAH"] = 990, 330
	report, text := examine(t, specs, nil)
	if report.Problems() != 0 || !strings.Contains(text, "advice   BATT_LOW_MAH is 30%") || strings.Count(text, "nothing found") != 1 {
		t.Error(text)
	}
}

func TestFirmwareThatIgnoresAnExportedSpeedIsNamed(t *testing.T) {
	specs := sound(2)
	specs[0].Firmware = "4.4"
	report, text := examine(t, specs, nil)
	if report.Problems() != 0 || strings.Count(text, "set WPNAV_SPEED") != 1 {
		t.Error(text)
	}
}

func TestANewerReleasesNamesAreKnown(t *testing.T) {
	specs := sound(2)
	specs[0].Firmware = "4.8"
	specs[0].Params = map[string]float32{"RTL_ALT_M": 45, "WP_SPD": 7, "FENCE_ENABLE": 1, "FENCE_ALT_MAX": 33}
	_, text := examine(t, specs, nil)
	for _, want := range []string{"set RTL_ALT_M to 30 or less", "flies at 7 m/s", "the highest layer is at 35 m"} {
		if !strings.Contains(text, want) {
			t.Errorf("no %q in\n%s", want, text)
		}
	}
}

func TestMissionStorageIsWorkedOutFromItsSize(t *testing.T) {
	for size, want := range map[uint32]string{8192: "stores 303 mission items", 16384: "stores 650 mission items", 100_000: "does not tell"} {
		_, text := examine(t, sound(1), func(m message.Message) message.Message {
			if ask, ok := m.(*common.MessageFileTransferProtocol); !ok || ask.Payload[ftpOpcodeAt] != ftpOpenRead {
				return nil
			}
			answer := &common.MessageFileTransferProtocol{TargetSystem: self.System, TargetComponent: self.Component}
			answer.Payload[ftpOpcodeAt], answer.Payload[ftpAnsweredAt] = ftpAck, ftpOpenRead
			binary.LittleEndian.PutUint32(answer.Payload[ftpDataAt:], size)
			return answer
		})
		if !strings.Contains(text, want) || strings.Contains(text, "storage is small") != (size == 8192) {
			t.Errorf("%d bytes:\n%s", size, text)
		}
	}
}

// ArduPilot/ardupilot 4531
func TestASharedSystemIDIsFound(t *testing.T) {
	specs := sound(2)
	specs[1].System = 1
	if _, text := examine(t, specs, nil); !strings.Contains(text, "PROBLEM  two copters share this system id") {
		t.Error(text)
	}
}

func TestACopterThatHasJustBootedHasNoFix(t *testing.T) {
	specs := sound(1)
	specs[0].PowerOn = 0
	if _, text := examine(t, specs, nil); !strings.Contains(text, "no GPS") {
		t.Error(text)
	}
}

func TestADeafCopterAndASilentLinkAreProblems(t *testing.T) {
	deaf := func(message.Message) message.Message { return &common.MessageSystemTime{} }
	if report, text := examine(t, sound(1), deaf); report.Problems() != 1 || !strings.Contains(text, "answers nothing") ||
		!strings.Contains(text, "MAV_OPTIONS") {
		t.Error(text)
	}
	specs := sound(1)
	specs[0].Link.Cut = true
	if report, text := examine(t, specs, nil); report.Problems() != 1 || !strings.Contains(text, "nothing is heard") {
		t.Error(text)
	}
}
