package importer

import (
	"fmt"
	"math"
	"slices"

	"tailgate/data"
	"tailgate/sim"
)

// fault is something in a recording that cannot be right, at a line or frame.
type fault struct {
	flag    string
	place   int
	problem string
}

// The flags that import stores.
const (
	flagJump          = "position_jump"
	flagFrozen        = "position_frozen"
	flagLeaderChange  = "leader_change"
	flagSpeedJump     = "speed_jump"
	flagSpeedMismatch = "speed_mismatch"
	flagWrongUnits    = "wrong_units"
	flagTaskMismatch  = "task_mismatch"
	flagOffCentre     = "off_centre"
	flagDropout       = "dropout"
	flagLowRate       = "low_rate"
)

// flagsOf makes one flag of each kind of fault, and warns of it. The first place is described and the next are named.
func flagsOf(faults []fault, placeName string, warn func(string)) (flags []data.Flag) {
	for len(faults) > 0 {
		first := faults[0]
		var again []string
		for _, f := range faults[1:] {
			if f.flag == first.flag && f.place != first.place {
				again = append(again, fmt.Sprint(placeName, " ", f.place))
			}
		}
		detail := fmt.Sprintf("%s %d: %s", placeName, first.place, first.problem)
		if len(again) > 0 {
			detail += " (also " + listSome(slices.Compact(again)) + ")"
		}
		warn(fmt.Sprintf("%s; flagged as %s", detail, first.flag))
		flags = append(flags, data.Flag{Name: first.flag, Detail: detail})
		faults = slices.DeleteFunc(faults, func(f fault) bool { return f.flag == first.flag })
	}
	return flags
}

// shareWrongUnits flags every part of one recording if any has wrong units. A part that is short, or spent standing, cannot show them.
func shareWrongUnits(parts []data.Recording) {
	wrong := func(f data.Flag) bool { return f.Name == flagWrongUnits }
	for _, shown := range parts {
		at := slices.IndexFunc(shown.Attempt.Flags, wrong)
		for i := range parts {
			if flags := &parts[i].Attempt.Flags; at >= 0 && !slices.ContainsFunc(*flags, wrong) {
				*flags = append(*flags, shown.Attempt.Flags[at])
			}
		}
	}
}

// findFaults checks the rows against themselves and, where the leader had a script, against the task.
func (r *attemptRows) findFaults(trace sim.Trace) []fault {
	var follower, leader []fault
	if r.has[followerX] {
		follower = followerTrack(r.samples, r.has[followerHeading] || r.unscripted).faults()
	}
	if r.has[gap] {
		leader = gapTrack(r.samples).faults()
	} else {
		leader = leaderTrack(r.samples).faults()
	}
	for i, f := range leader {
		// When both cars jump at once it is their origin that moved.
		if f.flag == flagLeaderChange && slices.ContainsFunc(follower[:min(len(follower), 100)], func(other fault) bool { return other.flag == flagJump && other.place == f.place }) {
			leader[i].flag = flagJump
		}
	}
	faults := slices.Concat(follower, leader)
	if slices.ContainsFunc(faults, func(f fault) bool { return f.flag == flagWrongUnits }) {
		return faults // the remaining checks would only say so again
	}
	return slices.Concat(faults, r.speedJumps(trace.Task, faults), taskFaults(trace, r.samples))
}

// speedJumps finds speeds that change faster than any car's can, apart from those at a fault already found.
// A speed worked out from positions is not judged, since it magnifies their noise.
func (r *attemptRows) speedJumps(task sim.Task, found []fault) (faults []fault) {
	const noiseMps, hardestMps2 = 3.0, 12.0
	limitMps2 := max(hardestMps2, task.Vehicle.FullThrottleMps2, -task.Vehicle.FullBrakeMps2)
	for _, m := range task.Maneuvers {
		limitMps2 = max(limitMps2, math.Abs(m.PeakAccelMps2))
	}
	explained := map[int]bool{}
	for _, f := range found {
		explained[f.place] = true
	}
	for i := 1; i < len(r.samples); i++ {
		before, now := r.samples[i-1], r.samples[i]
		limitMps := noiseMps + limitMps2*(now.timeS-before.timeS)
		switch followerMps, leaderMps := now.State.Follower.SpeedMps-before.State.Follower.SpeedMps, now.State.Leader.VxMps-before.State.Leader.VxMps; {
		case explained[now.place] || explained[before.place]:
		case r.has[followerSpeed] && math.Abs(followerMps) > limitMps:
			faults = append(faults, fault{flagSpeedJump, now.place, fmt.Sprintf("the follower's speed jumps by %.1f m/s", followerMps)})
		case r.has[leaderSpeed] && math.Abs(leaderMps) > limitMps:
			faults = append(faults, fault{flagLeaderChange, now.place, fmt.Sprintf("the leader's speed jumps by %.1f m/s%s", leaderMps, asAnotherLeader)})
		}
	}
	return faults
}

// taskFaults finds motion that suggests other units, another frame of reference or another task.
func taskFaults(trace sim.Trace, samples []sample) (faults []fault) {
	const (
		scriptToleranceMps = 0.75
		fastestTrafficMps  = 65 // as a mean over a whole attempt
	)
	placeOf := func(s sim.State) int {
		return samples[max(slices.IndexFunc(samples, func(row sample) bool { return row.timeS >= s.TimeS() }), 0)].place
	}
	if trace.Task.Unscripted {
		meanMps := 0.0
		for _, s := range trace.States {
			meanMps += s.Follower.SpeedMps / float64(len(trace.States))
		}
		if meanMps > fastestTrafficMps {
			faults = append(faults, fault{flagWrongUnits, samples[0].place, fmt.Sprintf("the follower averages %.0f m/s; if that is in other units, give --units", meanMps)})
		}
	}
	for _, span := range maneuverSpans(trace) {
		if trace.Task.Unscripted {
			break
		}
		first, last, length := span[0], span[len(span)-1], trace.Task.ManeuverTicks()
		motion := scripted(trace.Task, first.Maneuver, sim.RightLane)
		got, want := last.Leader.VxMps-first.Leader.VxMps, motion[last.Tick%length].VxMps-motion[first.Tick%length].VxMps
		if math.Abs(got-want) > scriptToleranceMps {
			faults = append(faults, fault{flagTaskMismatch, placeOf(first), fmt.Sprintf("in the %s at %.1f s the leader's speed changes by %.1f m/s, but by %.1f in the protocol; check the units and --protocol",
				trace.Task.Maneuvers[first.Maneuver].Name, first.TimeS(), got, want)})
			break
		}
	}
	if i := slices.IndexFunc(trace.States, func(s sim.State) bool { return math.Abs(s.Leader.YM) > sim.RoadEdgeM }); i >= 0 {
		faults = append(faults, fault{flagOffCentre, placeOf(trace.States[i]), fmt.Sprintf("the leader is off the road, at y = %.1f m; y must be 0 on the centre line", trace.States[i].Leader.YM)})
	}
	return faults
}
