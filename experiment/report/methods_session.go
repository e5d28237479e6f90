package report

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"tailgate/data"
	"tailgate/experiment/protocol"
	"tailgate/internal/words"
	"tailgate/irl"
	"tailgate/sim"
)

// methods holds the sentences that are true of one subject. Subjects treated alike have the same ones.
type methods struct{ apparatus, task, procedure, fits string }

func (e *entry) describe(models []irl.Model) (methods, error) {
	p, err := protocol.Parse("the stored protocol", e.Protocol)
	if err != nil {
		return methods{}, err
	}
	settings, ok := p.For(e.Condition)
	if !ok {
		settings = p.Settings
	}
	train, _ := e.last(data.RoleTrain)
	if train.Task.Unscripted {
		return methods{apparatus: "The data were imported, and how they were measured is not on record.", task: describeUnscripted(train.Task), fits: describeFits(models)}, nil
	}
	return methods{e.describeApparatus(settings), describeTask(train.Task), e.describeProcedure(p), describeFits(models)}, nil
}

func (e *entry) describeApparatus(settings protocol.Settings) string {
	switch e.session.Source {
	case data.SourceImport:
		return "The recordings were imported from another simulator, whose display and controls are not on record, and the task's settings are those of the protocol given at import."
	case data.SourceSimulated:
		return "The driving was simulated by the program, with no person, display or controls, and any answers were drawn at random."
	}
	var devices []string
	for _, a := range e.used {
		device := "a keyboard, with assisted steering"
		if a.Source == data.SourceWheel {
			device = fmt.Sprintf("a wheel and pedals (%s; steering ratio %g to 1; force feedback set to %.0f %%)", a.Device, a.Task.Vehicle.SteeringRatio, 100*settings.Force.Strength)
		}
		if !slices.Contains(devices, device) {
			devices = append(devices, device)
		}
	}
	var aids []string
	view := settings.View
	for i, on := range []bool{view.BrakeLights, view.Speedometer, view.GapDisplay} {
		if on {
			aids = append(aids, []string{"brake lights", "a speedometer", "a display of the gap"}[i])
		}
	}
	shown := "no brake lights, speedometer or display of the gap"
	if len(aids) > 0 {
		shown = words.List(aids)
	}
	text := fmt.Sprintf("Participants drove with %s. The simulation ran at %d Hz and was seen in the %s view, with %s.",
		strings.Join(devices, " and with "), sim.TicksPerSecond, view.Camera, shown)
	if view.ScreenWidthCm > 0 {
		text += fmt.Sprintf(" The field of view was set for a screen %g cm wide at %g cm.", view.ScreenWidthCm, view.ViewingDistanceCm)
	}
	if view.Photodiode {
		text += " A patch in a corner of the screen flipped at each maneuver, for a photodiode."
	}
	if settings.Sound.Volume == 0 {
		return text + " There was no sound."
	}
	return text + fmt.Sprintf(" The engine, wind, the road's edge and collisions were heard as synthesised sound, with the program's volume at %.0f %%.", 100*settings.Sound.Volume)
}

// describeRenderScale says at what resolution the scene was drawn, where that is on record.
func (s sample) describeRenderScale() string {
	var percents []float64
	for _, e := range s {
		for _, a := range e.used {
			if a.Timing.RenderScale > 0 {
				percents = append(percents, 100*a.Timing.RenderScale)
			}
		}
	}
	if len(percents) == 0 {
		return ""
	}
	return fmt.Sprintf("The scene was drawn at %s %% of the window's resolution.", span(percents, decimals(0)))
}

func (e *entry) cued() bool {
	return slices.ContainsFunc(e.used, func(a usedAttempt) bool { return a.Task.Cued() })
}

func describeUnscripted(task sim.Task) string {
	text := "The leader followed no script. Its maneuvers and their probabilities were learned for each participant from its motion in the train phase, " +
		"and no forecast or ghost was told which was under way."
	if task.AlongRoadOnly {
		text += " Only motion along the road was recorded, so there are no lateral measures or scores."
	}
	return text
}

// describeUnscriptedPhases gives a range, since recordings from roads all differ in length.
func (s sample) describeUnscriptedPhases() string {
	var parts []string
	for _, role := range []data.Role{data.RoleTrain, data.RoleTest} {
		var durationsS []float64
		for _, e := range s {
			if last, found := e.last(role); found && last.Task.Unscripted {
				durationsS = append(durationsS, e.durationS(role))
			}
		}
		if len(durationsS) > 0 {
			parts = append(parts, fmt.Sprintf("%s s of %s driving", span(durationsS, decimals(0)), role))
		}
	}
	if len(parts) == 0 {
		return ""
	}
	return "Behind the unscripted leader, a participant had " + words.List(parts) + "."
}

func describeTask(task sim.Task) string {
	var maneuvers []string
	for _, m := range task.Maneuvers {
		details := fmt.Sprintf("%g", m.Probability)
		if m.PeakAccelMps2 != 0 {
			details += strings.Replace(fmt.Sprintf("; peak about %g m/s²", m.PeakAccelMps2), "-", "−", 1)
		}
		if m.SwapsLane {
			details += "; a change of lane"
		}
		maneuvers = append(maneuvers, fmt.Sprintf("%s (%s)", m.Name, details))
	}
	text := fmt.Sprintf("The task was to follow a leader on a straight road with two lanes of %g m, starting at %g m/s. "+
		"Every %s the leader began one of these maneuvers, given with their nominal probabilities: %s.",
		sim.LaneWidthM, task.StartSpeedMps, seconds(task.ManeuverSteps), words.List(maneuvers))
	if _, canForce := task.Forced(0); canForce && task.SpeedFloorMps > 0 {
		text += fmt.Sprintf(" A leader at %g m/s or less always accelerated.", task.SpeedFloorMps)
	}
	if task.SpeedCeilingMps > 0 {
		text += fmt.Sprintf(" One at %g m/s or more always braked.", task.SpeedCeilingMps)
	}
	if task.Cued() {
		var chances []string
		for _, chance := range task.CueChances {
			chances = append(chances, strconv.FormatFloat(chance, 'g', -1, 64))
		}
		text += fmt.Sprintf(" Before each maneuver that the leader's speed did not force, a cue showed the true chance that it would be “%s”, drawn with equal odds from %s. "+
			"That chance took the place of its nominal probability, and the other maneuvers shared the rest in proportion.", task.CuedManeuver, words.List(chances))
	}
	if task.WarmUpManeuvers > 0 {
		text += fmt.Sprintf(" Each phase began with %s of warm-up, which was not analysed.", seconds(task.WarmUpManeuvers*task.ManeuverSteps))
	}
	return text
}

func (e *entry) describeProcedure(p *protocol.Protocol) string {
	var phases []string
	for _, a := range e.used {
		// An import may begin a little late, so the length is counted in whole maneuvers.
		maneuvers := min(utf8.RuneCountInString(a.Script), (a.Ticks+a.Task.ManeuverTicks()-1)/a.Task.ManeuverTicks())
		details := seconds(maneuvers * a.Task.ManeuverSteps)
		if len(a.Ghosts) > 0 {
			details += ", with a ghost car in view"
		}
		phases = append(phases, fmt.Sprintf("%s (%s)", a.Phase, details))
	}
	text := "The phases recorded were " + words.List(phases) + "."
	if !e.imported() {
		text = fmt.Sprintf("Under the protocol “%s”, the phases driven were %s.", p.Name, words.List(phases))
	}
	if e.cued() && !e.imported() {
		text += " Cues and maneuvers were drawn afresh for each participant, from their own seed."
	}
	return text
}
