//go:build validate

package irl

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/pelletier/go-toml/v2"

	"tailgate/assets/protocols"
	"tailgate/internal/cues"
	"tailgate/sim"
)

// reflexLaw is a way to follow that is unlike the others. None sees the cue.
type reflexLaw struct {
	name                        string
	delaySteps                  int
	thresholdMps2, noiseMemoryS float64
	law                         func(seen sim.State, leaderAccelMps2 float64) float64
}

var reflexLaws = []reflexLaw{
	{"sim:reflex", 4, 0.3, 1.5, timeGapLaw},
	{"intelligent driver", 3, 0.1, 3, func(s sim.State, _ float64) float64 {
		return idm{0.5, 6, 4, 8}.acceleration(sim.StudyTask().Vehicle, s)
	}},
	{"three pedal positions", 2, 0, 0.7, func(s sim.State, _ float64) float64 {
		switch urge := (s.GapM()-25)/4 + s.RelativeSpeedMps(); {
		case urge > 1:
			return 4.5
		case urge < -1.5:
			return -7
		}
		return 0
	}},
	{"looming", 6, 1, 5, func(s sim.State, leaderAccelMps2 float64) float64 {
		gapM := max(s.GapM(), 1)
		return 20*s.RelativeSpeedMps()/gapM + 4*math.Log(gapM/30) + 0.6*min(leaderAccelMps2, 0)
	}},
	{"optimal velocity", 5, 0.6, 1, func(s sim.State, _ float64) float64 {
		return 0.3*(65*math.Tanh(s.GapM()/55)-s.Follower.SpeedMps) + 0.9*min(s.RelativeSpeedMps(), 2)
	}},
}

func (l reflexLaw) driver(task sim.Task, seed uint64) sim.Driver {
	d := NewReflexDriver(task, seed).(*reflexDriver)
	d.law, d.delaySteps, d.thresholdMps2, d.noiseMemoryS = l.law, l.delaySteps, l.thresholdMps2, l.noiseMemoryS
	return d
}

// cuedProtocolTask reads the protocol's file by itself, since package protocol stands on this one.
func cuedProtocolTask(t *testing.T) sim.Task {
	var file struct{ Task map[string]any }
	task := sim.StudyTask()
	err := toml.Unmarshal(must(protocols.Files.ReadFile("cued.toml"))(t), &file)
	err = errors.Join(err, json.Unmarshal(must(json.Marshal(file.Task))(t), &task))
	return must(task, errors.Join(err, task.Validate()))(t)
}

// cuedRow is 200 studies of one size, each participant with their own draw of the protocol cued's train phase.
type cuedRow struct{ people, studies []cues.Result }

func simulateCued(t *testing.T, name string, studySize int, driver func(task sim.Task, person, seed uint64) sim.Driver) cuedRow {
	const blocks, blockManeuvers = 4, 100
	task := cuedProtocolTask(t)
	row := cuedRow{people: simulate(t, validationSets*studySize, func(person uint64) cues.Result {
		train := make([]sim.Trace, blocks)
		for block := range train {
			seed := (person*blocks+uint64(block))<<8 | uint64(studySize)
			train[block] = task.DrawCourse(seed, blockManeuvers).Run(driver(task, person, seed))
		}
		return must(cues.Assess(train))(t)
	})}
	for study := range slices.Chunk(row.people, studySize) {
		row.studies = append(row.studies, must(cues.Pool(study))(t))
	}
	fmt.Printf("cued, %s: cautious singly %.3f of %d, in studies of %d %.3f; used the cues singly %.3f, in studies %.3f\n", name,
		shareCalled(row.people, cues.Cautious), len(row.people), studySize, shareCalled(row.studies, cues.Cautious),
		1-shareCalled(row.people, cues.NotUsed), 1-shareCalled(row.studies, cues.NotUsed))
	return row
}

func shareCalled(results []cues.Result, verdict string) (share float64) {
	for _, r := range results {
		if r.Verdict() == verdict {
			share += 1 / float64(len(results))
		}
	}
	return share
}

func (r cuedRow) wantFewCautious(t *testing.T) {
	if max(shareCalled(r.people, cues.Cautious), shareCalled(r.studies, cues.Cautious)) > 0.08+1e-9 {
		t.Error("the target is at most 0.08")
	}
}

// wantCoverage takes the caution of all the row's people together as the truth.
func (r cuedRow) wantCoverage(t *testing.T) {
	const stated = 1 - 2*cues.Level
	truth, covered := *must(cues.Pool(r.people))(t).Caution.Value, 0.0
	for _, study := range r.studies {
		if c := study.Caution; c.Determined && *c.Low <= truth && truth <= *c.High {
			covered += 1 / float64(len(r.studies))
		}
	}
	fmt.Printf("  their caution is %.3f, which %.3f of the studies' intervals cover\n", truth, covered)
	near(t, "the coverage", covered, stated, 2*math.Sqrt(stated*(1-stated)/float64(len(r.studies))))
}

func TestValidateCuedReflexes(t *testing.T) {
	for _, law := range reflexLaws {
		t.Run(law.name, func(t *testing.T) {
			simulateCued(t, law.name, 30, func(task sim.Task, _, seed uint64) sim.Driver { return law.driver(task, seed) }).wantFewCautious(t)
		})
	}
}

// Each planner has the rn weights and libraries, and so the noise, of a participant picked at random.
func TestValidateCuedPlanners(t *testing.T) {
	var people []Model
	for _, person := range studyTrainPhases(t) {
		people = append(people, must(Fit(RN, []sim.Trace{person}, Options{}))(t))
	}
	planners := func(t *testing.T, level float64, studySize int) cuedRow {
		return simulateCued(t, fmt.Sprint("planners at CVaR ", level), studySize, func(task sim.Task, person, seed uint64) sim.Driver {
			m := people[rand.New(rand.NewPCG(person, 9)).IntN(len(people))]
			m.CVaRLevel = level
			return must(NewSimulatedDriver(m, task, seed))(t)
		})
	}
	t.Run("0.25", func(t *testing.T) {
		if shareCalled(planners(t, 0.25, 1).people, cues.Cautious) < 0.7 {
			t.Error("the target is 0.7")
		}
	})
	t.Run("0.4", func(t *testing.T) {
		row := planners(t, 0.4, 12)
		if row.wantCoverage(t); shareCalled(row.studies, cues.Cautious) < 0.8 {
			t.Error("the target is 0.8")
		}
	})
	t.Run("neutral", func(t *testing.T) {
		row := planners(t, 1, 30)
		row.wantFewCautious(t)
		row.wantCoverage(t)
	})
}
