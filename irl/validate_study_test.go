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

// noisyDriver has no envelope, and does not choose as the model does: to a mean action it adds, with either sign,
// one of the amounts by which a person departed from that mean.
type noisyDriver struct {
	task       sim.Task
	mean       func(Situation) Action
	departures []segment
	random     *rand.Rand

	plan       Action
	planStep   int
	stepBefore sim.State
}

func (d *noisyDriver) Drive(s sim.State) sim.Controls {
	if s.Tick%sim.TicksPerStep == 0 {
		d.planStep++
		if situation := situationAt(d.task, s, d.stepBefore, 8); situation.StepsDone == 8 {
			departure, sign := d.departures[d.random.IntN(len(d.departures))], float64(2*d.random.IntN(2)-1)
			d.plan, d.planStep = d.mean(situation), 0
			for k, expected := range d.mean(departure.Situation) {
				d.plan[k].AccelMps2 += sign * (departure.controls[k].AccelMps2 - expected.AccelMps2)
			}
		}
		d.stepBefore = s
	}
	if d.plan == nil {
		return sim.Controls{}
	}
	return d.task.Vehicle.ControlsFor(d.plan[d.planStep].AccelMps2, typicalSteering.nextSteerRad(s))
}

// The tests are held to their level for drivers of the model's form. For the others this measures how far they stray.
func TestValidateDriversLikeTheStudysParticipants(t *testing.T) {
	const each = 40
	kinds := []string{"draws from a participant's rn", "rn's mean action with their noise", "the linear baseline with their noise"}
	sessions := make([][]simulatedSession, len(kinds))
	for _, person := range studyTrainPhases(t) {
		task, segments := person.Task, cut{15, 8}.segments(person)
		rn, linear := must(Fit(RN, []sim.Trace{person}, Options{}))(t), must(fitLinear(task, segments))(t)
		course, ghost := sim.NewCourse(task, must(task.ParseScript(studyScript))(t)), newGhost(must(NewPredictor(rn))(t))
		meanOfRN := func(s Situation) (mean Action) {
			ghost.plan(s)
			for _, accel := range ghost.planMps2 {
				mean = append(mean, Control{AccelMps2: accel})
			}
			return mean
		}
		for seed := range uint64(each) {
			noisy := func(mean func(Situation) Action) sim.Driver {
				return &noisyDriver{task: task, mean: mean, departures: segments, random: rand.New(rand.NewPCG(seed, 3))}
			}
			for kind, driver := range []sim.Driver{must(NewSimulatedDriver(rn, task, seed))(t), noisy(meanOfRN), noisy(linear.forecast)} {
				_, problem, err := newRiskProblem([]sim.Trace{course.Run(driver)}, RiskOptions{})
				sessions[kind] = append(sessions[kind], must(newSimulatedSession(t.Context(), must(problem, err)(t)))(t))
			}
		}
	}
	for kind, name := range kinds {
		first, both := chanceOf(sessions[kind], attitude.Neutral), chanceOf(sessions[kind], attitude.Neutral, attitude.Belief)
		fmt.Printf("%s, %d sessions: p_neutral rejects %.2f ± %.2f, called risk-sensitive %.2f ± %.2f\n",
			name, len(sessions[kind]), first.Value, first.StandardError, both.Value, both.StandardError)
		if kind == 0 && first.Value > 2*TestLevel {
			t.Error("that is too often")
		}
	}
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
