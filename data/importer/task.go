package importer

import (
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"

	"tailgate/data"
	"tailgate/sim"
)

// settleTask changes a participant's protocol where the file shows that its task was another: a leader with no script,
// cues, or nothing across the road. Someone already stored with such a task keeps it, so that their files can come one by one.
func (f *csvFile) settleTask(p *participantRows) (err error) {
	change, news, err := f.taskChange(p)
	changed := Protocol{Text: p.protocol.Text, Conditions: maps.Clone(p.protocol.Conditions)}
	for name, c := range changed.Conditions {
		c.Task = change(c.Task)
		changed.Conditions[name] = c
	}
	if err == nil && reflect.DeepEqual(changed, p.protocol) {
		return nil
	}
	if f.options.Rewrite == nil || f.options.StoredProtocol == nil {
		return errors.New("the file's task is not the protocol's, and the protocol cannot be rewritten")
	}
	var stored Protocol
	if p.known == nil && (err != nil || !f.options.Replace) {
		stored = f.options.StoredProtocol(p.id)
	}
	switch first := p.attempts[0].attempt.Condition; {
	case stored.Text != "" && f.suits(stored.task(first), changed.task(first)):
		p.protocol = stored
	case err != nil:
		return err
	default:
		if p.protocol, err = f.options.Rewrite(changed); err != nil {
			return err
		}
		for _, message := range news {
			f.inform(p, message)
		}
	}
	for _, r := range p.attempts {
		r.attempt.Task = p.protocol.task(r.attempt.Condition)
	}
	return nil
}

// task returns a condition's task, or for one that the protocol lacks its own.
func (p Protocol) task(condition string) sim.Task {
	if c, known := p.Conditions[condition]; known {
		return c.Task
	}
	return p.Conditions[""].Task
}

// suits reports whether a stored task can serve in place of the one that this file calls for.
func (f *csvFile) suits(stored, wanted sim.Task) bool {
	if f.unscripted {
		return stored.Unscripted && stored.ManeuverSteps == wanted.ManeuverSteps && stored.Vehicle == wanted.Vehicle
	}
	wanted.CueChances = stored.CueChances
	return reflect.DeepEqual(stored, wanted)
}

// taskChange returns what the file makes of a task, and the same in words. After an error it changes nothing.
func (f *csvFile) taskChange(p *participantRows) (change func(sim.Task) sim.Task, news []string, err error) {
	first := p.attempts[0]
	if f.unscripted {
		var train []sim.Trace
		for _, r := range p.attempts {
			if r.attempt.Role == data.RoleTrain {
				train = append(train, sim.Trace{Task: first.attempt.Task, States: resample(r.samples, 0, maxHeldTicks)})
			}
		}
		if len(train) == 0 {
			return func(task sim.Task) sim.Task { return task }, nil, fmt.Errorf("line %d: the leader had no script, and there is no train phase to learn its maneuvers from; "+
				"import that first, call a phase train, or give --column phase= to have the rows halved", first.firstLine)
		}
		learned := learnTask(first.attempt.Task, train)
		rise, fall := learned.Maneuvers[accelerate], learned.Maneuvers[brake]
		return func(sim.Task) sim.Task { return learned }, []string{fmt.Sprintf(
			"the leader had no script; by the train phase it accelerates %.0f %% of the time, with peaks of %.2f m/s², and brakes %.0f %%, with %.2f m/s²",
			100*rise.Probability, rise.PeakAccelMps2, 100*fall.Probability, fall.PeakAccelMps2)}, nil
	}
	// An export's own protocol is already right, and only some of its participants or conditions may have cues.
	cued := p.known == nil || f.options.Override
	cued = cued && slices.ContainsFunc(p.attempts, func(r *attemptRows) bool { return r.hasCues })
	if task := withCues(first.attempt.Task, f.cueChances); cued && !reflect.DeepEqual(task, first.attempt.Task) {
		news = append(news, fmt.Sprintf("the file has cues that the protocol lacks, so the task is stored as cued, with the chances %v of %s", task.CueChances, task.CuedManeuver))
	}
	if !first.has[followerY] {
		news = append(news, "there is no follower_y or leader_y, so nothing across the road is analysed")
	}
	return func(task sim.Task) sim.Task {
		if task.AlongRoadOnly = task.AlongRoadOnly || !first.has[followerY]; cued {
			return withCues(task, f.cueChances)
		}
		return task
	}, news, nil
}
