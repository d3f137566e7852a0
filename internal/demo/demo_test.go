package demo

import (
	"context"
	"strings"
	"testing"

	"github.com/onboard/onboard/hil"
	"github.com/onboard/onboard/internal/status"
)

func TestOnlyAWholeFlightByAllCoptersPasses(t *testing.T) {
	whole := status.Snapshot{Counts: status.Counts{Total: 2, Done: 2}}
	if err := (Outcome{Verdict: hil.Verdict{Flew: copters}, Map: whole}).check(); err != nil {
		t.Error(err)
	}
	for want, o := range map[string]Outcome{
		"the judge failed": {Verdict: hil.Verdict{Flew: copters, Violations: []hil.Violation{{Rule: hil.RuleDisk}}}, Map: whole},
		"2 of 3 copters":   {Verdict: hil.Verdict{Flew: 2}, Map: whole},
		"1 of 2 tasks":     {Verdict: hil.Verdict{Flew: copters}, Map: status.Snapshot{Counts: status.Counts{Total: 2, Done: 1}}},
	} {
		if err := o.check(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestAnInterruptEndsItWithNoReport(t *testing.T) {
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	err := Run(ctx, Options{
		Speedup: 30,
		Say:     func(string) { interrupt() },
		Report:  func(Outcome) error { t.Error("it reported"); return nil },
	})
	if err == nil || !strings.Contains(err.Error(), "interrupted") {
		t.Errorf("got %v", err)
	}
}
