package importer

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"tailgate/data"
	"tailgate/internal/words"
	"tailgate/sim"
)

// inform tells the user of a choice made for a participant.
func (f *csvFile) inform(p *participantRows, message string) {
	if f.options.Inform != nil {
		f.options.Inform(fmt.Sprintf("%s: %s: %s", f.name, p.id, message))
	}
}

// prepare divides a participant's rows into attempts, completes them, and settles their task.
func (f *csvFile) prepare(p *participantRows) error {
	if p.err != nil {
		return p.err
	}
	var phases []*attemptRows
	for _, r := range p.attempts {
		if len(r.blankLines) > 0 {
			f.options.Warn(fmt.Sprintf("%s: %s: line %d: a value is missing, so the row is left out (%s in all)", f.name, p.id, r.blankLines[0], words.Count(len(r.blankLines), "row")))
		}
		if len(r.samples) == 0 && !f.unscripted {
			return fmt.Errorf("line %d: every time in the phase is negative; count seconds from the start of its first maneuver", r.firstLine)
		}
		more, err := f.divide(p, r)
		if err != nil {
			return err
		}
		if phases = append(phases, more...); len(phases) > maxAttempts {
			return fmt.Errorf("line %d: dropouts split the recording into over %d blocks; check the time column, or import a part", phases[maxAttempts].samples[0].place, maxAttempts)
		}
	}
	if p.attempts = phases; len(phases) == 0 {
		return errors.New("there are too few rows without a dropout between them to be a recording")
	}
	ticks := 0.0
	for _, r := range p.attempts {
		if ticks += (r.samples[len(r.samples)-1].timeS - r.samples[0].timeS) * sim.TicksPerSecond; ticks > float64(f.maxTicks()) {
			return fmt.Errorf("the phases come to over %d ticks, or %d hours; import a part", f.maxTicks(), f.maxTicks()/sim.TicksPerSecond/3600)
		}
		snapToTicks(r.samples)
		r.placeCars()
	}
	if first := p.attempts[0]; !first.has[followerSpeed] || !first.has[leaderSpeed] {
		f.inform(p, "a speed has no column, so it is worked out from the positions of the last 0.1 s")
	}
	return f.settleTask(p)
}

// finish turns a participant's rows into attempts.
func (f *csvFile) finish(p *participantRows) (Item, error) {
	oneRecording := len(p.attempts) == 1
	if err := f.prepare(p); err != nil {
		return Item{}, err
	}
	item := Item{Path: f.path}
	item.Session = data.Session{Version: f.options.Version, Finished: true}
	if p.known != nil {
		item.Session = p.known.Session
	}
	item.Session.Participant, item.Session.Protocol = p.id, p.protocol.Text
	if p.excluded && item.Session.ExcludedBecause == "" {
		item.Session.ExcludedBecause = "marked as excluded in " + filepath.Base(f.name)
		f.inform(p, "the excluded column leaves this participant out of analyses")
	}
	if first := p.attempts[0].attempt.Source; p.known == nil || (first == data.SourceSimulated) != (item.Session.Source == data.SourceSimulated) {
		item.Session.Source = first
	}
	places := map[attemptKey]data.AttemptID{{}: 0}
	for i, r := range p.attempts {
		key := attemptKey{r.attempt.Condition, r.attempt.Phase, r.attempt.Number}
		known := p.known.attempt(key)
		warn := func(message string) {
			f.options.Warn(fmt.Sprintf("%s: %s %s: %s", f.name, p.id, r.attempt.Name(), message))
		}
		recording, trace, err := r.recording(warn)
		if err == nil && known != nil {
			err = f.checkLength(r, known.Attempt.Ticks)
		}
		if err != nil {
			return Item{}, err
		}
		r.samples, r.inputs = nil, nil // frees the rows as the ticks grow
		recording.Attempt.Version = cmp.Or(recording.Attempt.Version, f.options.Version)
		if known != nil {
			places[key], recording.Frames = data.AttemptID(i+1), known.Frames
		} else {
			item.Events = append(item.Events, eventsOf(trace, data.AttemptID(i+1))...)
		}
		if c := key.condition; p.known == nil && c != "" && !slices.Contains(item.Session.Conditions, c) {
			item.Session.Conditions = append(item.Session.Conditions, c)
		}
		item.Recordings = append(item.Recordings, recording)
	}
	if oneRecording {
		shareWrongUnits(item.Recordings)
	}
	item.Events = append(item.Events, p.known.eventsIn(places)...)
	return item, nil
}
