// Package doctor says what is on the links, and what about each copter would
// spoil a flight. It only reads: it sets no parameter, stream rate or mission.
package doctor

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/onboard/onboard/internal/ardupilot"
	"github.com/onboard/onboard/mavlink"
)

const (
	defaultListen = 3 * time.Second
	defaultLayerM = 30
	defaultGapM   = 5
)

// self is the doctor's address. It is not 255, which autopilots watch for their
// ground station failsafe.
var self = mavlink.Address{System: 254, Component: 191}

// Options describe the flight that the copters are checked for.
type Options struct {
	// Listen is how long new systems are waited for. The default is 3 s.
	Listen time.Duration
	// AltitudeM is the lowest layer and LayerGapM the step to the next. The
	// defaults are 30 m and 5 m.
	AltitudeM, LayerGapM float64
	// ReservePercent is the share of a battery that is never planned with.
	ReservePercent float64
	// WritesFence is set when the job's zones will be written to the copters.
	WritesFence bool
	// TransitLayers is set when layers will be used only in transit, for which an RTL must climb to its layer.
	TransitLayers bool
}

// Report is what was found.
type Report struct {
	Links   []LinkReport
	Copters []CopterReport
}

// LinkReport is what was heard on one link.
type LinkReport struct {
	Name string
	// Heard describes each system, in the order of their ids.
	Heard    []string
	Findings []Finding
}

// CopterReport is the state of one copter.
type CopterReport struct {
	ID uint8
	// Facts are what is worth knowing, and is no fault.
	Facts    []string
	Findings []Finding
}

// Finding is something that is wrong, and its cure.
type Finding = ardupilot.Finding

func problem(fix, what string, args ...any) Finding {
	return Finding{Problem: true, What: fmt.Sprintf(what, args...), Fix: fix}
}

func advice(fix, what string, args ...any) Finding {
	return Finding{What: fmt.Sprintf(what, args...), Fix: fix}
}

// Examine opens the links, listens, and examines each copter that it hears.
func Examine(ctx context.Context, links []mavlink.Link, options Options) (Report, error) {
	node, err := mavlink.Open(ctx, mavlink.Config{Self: self, Links: links})
	if err != nil {
		return Report{}, err
	}
	defer node.Close()
	s := newSurvey(node.Send, options)
	if err := node.Run(ctx, s); err != nil {
		return Report{}, err
	}
	return s.report(node.Links()), nil
}

// Problems counts the findings that would spoil a flight.
func (r Report) Problems() int {
	var all []Finding
	for _, link := range r.Links {
		all = append(all, link.Findings...)
	}
	for _, copter := range r.Copters {
		all = append(all, copter.Findings...)
	}
	return len(slices.DeleteFunc(all, func(f Finding) bool { return !f.Problem }))
}

// Write prints the report.
func (r Report) Write(w io.Writer) {
	for _, link := range r.Links {
		fmt.Fprintf(w, "link %s\n", link.Name)
		for _, system := range link.Heard {
			fmt.Fprintf(w, "  %s\n", system)
		}
		writeFindings(w, link.Findings)
	}
	for _, copter := range r.Copters {
		fmt.Fprintf(w, "copter %d\n", copter.ID)
		if len(copter.Facts) > 0 {
			fmt.Fprintf(w, "  %s\n", strings.Join(copter.Facts, "; "))
		}
		writeFindings(w, copter.Findings)
		if len(copter.Findings) == 0 {
			fmt.Fprintln(w, "  nothing found that would spoil a flight")
		}
	}
}

func writeFindings(w io.Writer, findings []Finding) {
	for _, label := range []string{"PROBLEM", "advice"} {
		for _, f := range findings {
			if f.Problem == (label == "PROBLEM") {
				fmt.Fprintf(w, "  %-7s  %s\n           fix: %s\n", label, f.What, f.Fix)
			}
		}
	}
}
