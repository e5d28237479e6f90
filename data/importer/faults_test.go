package importer

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"tailgate/data/internal/expect"
	"tailgate/sim"
)

// shifted adds to a column from a line on.
func shifted(content string, column, fromLine int, by float64) string {
	return changed(content, column, func(line int, value float64) float64 {
		if line >= fromLine {
			return value + by
		}
		return value
	})
}

// frozen repeats in some lines what the line before them has in some columns.
func frozen(content string, first, last int, columns ...int) string {
	for _, column := range columns {
		held := expect.Must(strconv.ParseFloat(strings.Split(strings.Split(content, "\n")[first-2], ",")[column], 64))
		content = changed(content, column, func(line int, value float64) float64 {
			if line >= first && line <= last {
				return held
			}
			return value
		})
	}
	return content
}

func timesColumn(content string, factor float64, columns ...int) string {
	for _, column := range columns {
		content = changed(content, column, func(_ int, value float64) float64 { return value * factor })
	}
	return content
}

func TestWhatCannotBeRightIsFlaggedWithItsLine(t *testing.T) {
	const followerX, followerSpeed, leaderX, leaderY, leaderSpeed = 3, 5, 6, 7, 8
	scripted := header + rowsOf(driven(sim.StudyTask(), 12), "p1", "train", 0, 0.1)
	road := "time,follower_speed,leader_speed,gap,phase\n" + strings.ReplaceAll(roadRows(60, 10), "\n", ",train\n")
	for _, c := range []struct{ content, flag, detail string }{
		{shifted(scripted, followerX, 152, -8), flagJump, "line 152: the follower's position jumps by -3.2 m where the speeds imply 4.8 m"},
		{shifted(shifted(scripted, followerX, 90, -1000), leaderX, 90, -1000), flagJump, "line 90: the follower's position jumps"},
		{shifted(scripted, leaderX, 40, 20), flagLeaderChange, "line 40: the leader's position jumps"},
		{frozen(scripted, 60, 63, followerX), flagFrozen, "line 60: the follower's position stays the same for 0.4 s"},
		{frozen(scripted, 60, 69, leaderX), flagFrozen, "line 60: the leader's position stays the same for 1.0 s"},
		{withCell(scripted, 30, followerSpeed, "30"), flagSpeedJump, "line 30: the follower's speed jumps"},
		{timesColumn(scripted, 3.6, followerSpeed, leaderSpeed), flagWrongUnits, "--units km/h"},
		{timesColumn(scripted, 1/0.44704, followerSpeed, leaderSpeed), flagWrongUnits, "--units mph"},
		{timesColumn(scripted, 1/0.3048, followerX, leaderX), flagWrongUnits, "--units ft"},
		{timesColumn(scripted, 1.1, followerSpeed), flagSpeedMismatch, "line 2: from here on, the follower's position changes 0.91 times"},
		{shifted(scripted, leaderY, 100, 5), flagOffCentre, "line 100: the leader is off the road"},
		{header + rowsOf(driven(protocolNamed("night").Conditions["night"].Task, 6), "p1", "train", 0, 0.1), flagTaskMismatch, "line 47: in the brake at 4.5 s"},
		{shifted(shifted(road, 3, 100, 12), 3, 450, -5), flagLeaderChange, "(also line 450)"},
		{shifted(road, 3, 100, -4), flagLeaderChange, "line 100: the gap jumps by -4.0 m"},
		{frozen(road, 40, 55, 3), flagFrozen, "line 40: the gap stays the same for 1.6 s"},
		{frozen(road, 40, 49, 1, 2, 3), flagFrozen, "line 40: the gap stays the same for 1.0 s"},
		{timesColumn(road, 3.6, 1, 2), flagWrongUnits, "--units km/h"},
		{timesColumn(road, 1/0.3048, 3), flagWrongUnits, "--units ft"},
		{strings.Replace(road, "follower_speed,leader_speed", "leader_speed,follower_speed", 1), flagSpeedMismatch, "changes -1.00 times"},
		{shifted(road, 2, 302, 1), flagSpeedMismatch, "line 302: over the next 5 s the gap changes by 0.0 m, but the speeds imply 5.0 m"},
		{shifted(shifted(road, 1, 2, 100), 2, 2, 100), flagWrongUnits, "line 2: the follower averages 104 m/s"},
	} {
		r := readText(t, c.content)
		if flags := r.attempts()[0].Flags; len(flags) != 1 || flags[0].Name != c.flag || !strings.Contains(flags[0].Detail, c.detail) || !strings.Contains(r.warnings[0], c.detail) {
			t.Errorf("got %+v, want %s with %q", r.warnings, c.flag, c.detail)
		}
	}
}

func TestNoisyAndCoarseSensorsRaiseNoAlarm(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, sensor := range []struct{ gapNoiseM, gapStepM, speedNoiseMps float64 }{{0.5, 0.001, 0.2}, {0, 0.1, 0.1}, {0, 1, 0}, {0.05, 0.25, 0.05}} {
		content := changed(roadHeader+roadRows(300, 10), 3, func(_ int, gapM float64) float64 {
			return math.Round((gapM+sensor.gapNoiseM*random.NormFloat64())/sensor.gapStepM) * sensor.gapStepM
		})
		for column := 1; column <= 2; column++ {
			content = changed(content, column, func(_ int, speedMps float64) float64 { return speedMps + sensor.speedNoiseMps*random.NormFloat64() })
		}
		t.Run(fmt.Sprint(sensor), func(t *testing.T) { readText(t, content).wantWarnings(t) })
	}
}

func TestNoisyPositionsWithoutSpeedsRaiseNoAlarm(t *testing.T) {
	random, content := rand.New(rand.NewPCG(1, 2)), "time,follower_x,leader_x\n"
	for i := range 2500 {
		xM, _ := stopAndGo(float64(i) / 25)
		content += fmt.Sprintf("%g,%.3f,%.3f\n", float64(i)/25, xM+0.1*random.NormFloat64(), xM+8+0.1*random.NormFloat64())
	}
	readText(t, content).wantWarnings(t)
}

func TestWrongUnitsInOneHalfFlagAHalfSpentStanding(t *testing.T) {
	for _, a := range readText(t, scaled(roadHeader+roadRows(38, 10), 1, 3.6, 3.6)).attempts() {
		if len(a.Flags) != 1 || a.Flags[0].Name != flagWrongUnits {
			t.Errorf("%s has the flags %+v", a.Name(), a.Flags)
		}
	}
}

func TestAnUnknownPhaseAndOvertakingDrawAWarning(t *testing.T) {
	content := header + rowsOf(driven(sim.StudyTask(), 6), "p1", "warm-up", 0, 0.1)
	readText(t, shifted(content, 3, 2, 100)).wantWarnings(t, `no phase "warm-up"`, "100 % of the time ahead of the leader")
}
