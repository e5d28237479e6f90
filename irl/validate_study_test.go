//go:build validate

package irl

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"testing"

	"tailgate/data"
	"tailgate/data/importer"
	"tailgate/irl/internal/attitude"
	"tailgate/sim"
)

func studyTrainPhases(t *testing.T) (traces []sim.Trace) {
	const folder = "../../shared/study2017/recordings"
	if _, err := os.Stat(folder); err != nil {
		t.Skip("the 2017 study is not in " + folder)
	}
	condition := importer.Condition{Task: sim.StudyTask(), Roles: map[string]data.Role{"train": data.RoleTrain, "test": data.RoleTest}}
	options := importer.Options{Protocol: importer.Protocol{Conditions: map[string]importer.Condition{"": condition}}, Warn: func(string) {}}
	for item, err := range importer.Read(t.Context(), []string{folder}, options) {
		for _, recording := range must(item.Recordings, err)(t) {
			if recording.Attempt.Role == data.RoleTrain {
				trace := sim.Trace{Task: condition.Task}
				for _, tick := range recording.Ticks {
					trace.States = append(trace.States, tick.State)
				}
				traces = append(traces, trace)
			}
		}
	}
	return traces
}

// noisyDriver has no envelope, and does not choose as the model does: to a forecast it adds, with either sign,
// one of the amounts by which a person departed from that forecast.
type noisyDriver struct {
	task       sim.Task
	forecast   func(Situation) Action
	departures []segment
	random     *rand.Rand

	plan     Action
	planStep int
	memory   memory
}

func (d *noisyDriver) Drive(s sim.State) sim.Controls {
	if s.Tick == 0 {
		d.memory = memoryAfter([]sim.State{s})
	}
	if s.Tick%sim.TicksPerStep == 0 {
		d.planStep++
		d.memory.add(s)
		if situation := d.memory.situation(d.task, 8); situation.StepsDone == 8 {
			departure, sign := d.departures[d.random.IntN(len(d.departures))], float64(2*d.random.IntN(2)-1)
			d.plan, d.planStep = d.forecast(situation), 0
			for k, expected := range d.forecast(departure.Situation) {
				d.plan[k].AccelMps2 += sign * (departure.controls[k].AccelMps2 - expected.AccelMps2)
			}
		}
	}
	if d.plan == nil {
		return sim.Controls{}
	}
	return d.task.Vehicle.ControlsFor(d.plan[d.planStep].AccelMps2, typicalSteering.nextSteerRad(s))
}

// forecastOfIDM drives the Intelligent Driver Model for a segment, behind the leader that it expects.
func forecastOfIDM(task sim.Task, m idm) func(Situation) Action {
	return func(s Situation) (action Action) {
		car := s.Follower
		for _, leader := range expectedLeader(&task, s, task.ManeuverSteps) {
			accelMps2 := m.acceleration(task.Vehicle, sim.State{Follower: car, Leader: leader})
			action, car = append(action, Control{AccelMps2: accelMps2}), car.Advance(accelMps2, 0, sim.StepS)
		}
		return action
	}
}

// Each session is five minutes without cues. Those of one row share a null distribution, as in a power analysis.
func TestValidateDriversWithoutCues(t *testing.T) {
	const maneuvers = 200
	type driverMaker func(seed uint64) sim.Driver
	task := sim.StudyTask()
	var linears, nonlinears, idms, laws []driverMaker
	for _, person := range studyTrainPhases(t) {
		train := []sim.Trace{person}
		d := must(newPlainDraft(RS, train, Options{}))(t)
		segments, regression := d.cut().segments(person), must(d.fitNonlinear(train))(t)
		noisy := func(forecast func(Situation) Action) driverMaker {
			return func(seed uint64) sim.Driver {
				return &noisyDriver{task: task, forecast: forecast, departures: segments, random: rand.New(rand.NewPCG(seed, 3))}
			}
		}
		linears = append(linears, noisy(must(fitLinear(task, segments))(t).forecast))
		nonlinears = append(nonlinears, noisy(func(s Situation) Action { return regression.forecast(&task, s) }))
		idms = append(idms, noisy(forecastOfIDM(task, fitIDM(task.Vehicle, d.runs))))
	}
	for _, law := range reflexLaws {
		laws = append(laws, func(seed uint64) sim.Driver { return law.driver(task, seed) })
	}
	cautious := func(seed uint64) sim.Driver { return must(NewSimulatedDriver(builtIn(t, SimCautious), task, seed))(t) }
	for _, row := range []struct {
		name        string
		drivers     []driverMaker
		least, most float64
	}{
		{"linear", linears, 0, 0.12}, {"nonlinear", nonlinears, 0, 0.12}, {"idm", idms, 0, 0.12},
		{"cautious", []driverMaker{cautious}, 0.85, 1},
		// No test without cues can promise anything for these. The share is what cues.WithoutCues quotes.
		{"reflex laws", laws, 0, 1},
	} {
		t.Run(row.name, func(t *testing.T) {
			sessions := simulate(t, validationSets, func(seed uint64) simulatedSession {
				train := task.DrawCourse(seed, maneuvers).Run(row.drivers[int(seed)%len(row.drivers)](seed))
				return must(newSimulatedSession(t.Context(), riskProblem(t, []sim.Trace{train})))(t)
			})
			better := chanceOf(sessions, attitude.Neutral, attitude.Belief)
			fmt.Printf("no cues, %s: an envelope fits better for %.3f ± %.3f of %d\n", row.name, better.Value, better.StandardError, len(sessions))
			if better.Value < row.least || better.Value > row.most {
				t.Errorf("the target is %g to %g", row.least, row.most)
			}
		})
	}
}

// simulate does a job for each seed, on every core.
func simulate[Result any](t *testing.T, count int, job func(seed uint64) Result) []Result {
	results := make([]Result, count)
	return must(results, attitude.Parallel(t.Context(), count, nil, func(i int) error {
		results[i] = job(uint64(i))
		return nil
	}))(t)
}

func TestValidateParticipantsGhostsOnUnseenScripts(t *testing.T) {
	const scripts, tenMinutes = 10, 400
	worst := Following{MinXRelM: math.Inf(1)}
	for _, person := range studyTrainPhases(t) {
		m := must(Fit(RS, []sim.Trace{person}, Options{}))(t)
		for seed := range uint64(scripts) {
			f := DescribeFollowing(sim.NewCourse(person.Task, person.Task.DrawScript(seed, tenMinutes)).Run(must(NewGhost(m, person.Task))(t)).States)
			worst.MinXRelM, worst.MaxAbsYM, worst.Collisions = min(worst.MinXRelM, f.MinXRelM), max(worst.MaxAbsYM, f.MaxAbsYM), worst.Collisions+f.Collisions
		}
		checkRecovery(t, m)
	}
	fmt.Printf("each participant's ghost on %d scripts of ten minutes: %d collisions, least x_rel %.1f m, largest |y| %.1f m\n", scripts, worst.Collisions, worst.MinXRelM, worst.MaxAbsYM)
	if worst.Collisions > 0 || worst.MaxAbsYM > sim.RoadEdgeM {
		t.Error("a ghost touched the leader or left the road")
	}
}
