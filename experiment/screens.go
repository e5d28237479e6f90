package experiment

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"tailgate/experiment/snapshot"
	"tailgate/input"
	"tailgate/sim"
)

// Frame returns what to draw. It is valid until the next call.
func (s *Session) Frame() *snapshot.Frame {
	a := s.attempt
	text := &a.Settings.Text
	shown := interpolation{task: &a.Settings.Task, from: a.previous(), to: a.state, fraction: a.clock.Fraction(), controls: a.controls, hitAt: a.hitAt}
	s.frame = snapshot.Frame{View: a.Settings.View.Snapshot(), Ghosts: s.frame.Ghosts[:0], Screen: s.screen()}
	shown.fill(&s.frame, a.ghosts, text)
	s.frame.View.RenderScale, s.frame.Patch = s.renderScale, s.patch()
	if !a.begun || len(a.past) == 0 { // no cue is seen before its time
		s.frame.State.Cue = sim.Cue{}
	}
	s.frame.CueCaption = a.cueCaption(s.frame.State.Cue)
	switch s.stage {
	case countdown:
		s.frame.Status = a.Phase.Title
		s.frame.Countdown = max(s.secondsLeft(float64(s.protocol.CountdownS)), 1)
	case driving:
		s.frame.Status = a.Phase.Title
	default:
		s.frame.Notice, s.frame.Impact = "", 0
	}
	s.showRescueFile(&s.frame)
	return &s.frame
}

// patch is dark until a phase starts, and then flips as each maneuver is first shown. A pause leaves it as it is.
func (s *Session) patch() snapshot.Patch {
	switch a := s.attempt; {
	case !a.Settings.View.Photodiode:
		return snapshot.NoPatch
	case a.begun && len(a.past) > 0 && a.previous().Tick/a.Settings.Task.ManeuverTicks()%2 == 0:
		return snapshot.LightPatch
	}
	return snapshot.DarkPatch
}

func (s *Session) secondsLeft(lengthS float64) int { return int(math.Ceil(s.left(lengthS).Seconds())) }

// screen is the panel over the scene, if any: a question or fault first, and otherwise the stage's own.
func (s *Session) screen() *snapshot.Screen {
	text := &s.attempt.Settings.Text
	switch {
	case s.ending != nil:
		screen := &snapshot.Screen{Title: text.EndTitle, Body: text.End, Choices: []string{text.EndNo, text.EndYes}}
		if s.ending.end {
			screen.Selected = 1
		}
		return s.withPrompt(screen)
	case s.fault != nil:
		screen := &snapshot.Screen{Title: text.SaveFailedTitle, Body: paragraphs(text.SaveFailed, s.fault.Error()), Alert: true}
		if s.stage == leaving {
			screen.Body = paragraphs(screen.Body, giveUpAdvice)
		}
		return screen
	case s.need() != input.NeedNothing:
		return s.wheelScreen()
	}
	return s.stageScreen()
}

func (s *Session) wheelScreen() *snapshot.Screen {
	text := &s.attempt.Settings.Text
	screen := &snapshot.Screen{Title: text.CheckTitle}
	switch s.need() {
	case input.NeedThrottle:
		screen.Body = text.CheckThrottle
	case input.NeedBrake:
		screen.Body = text.CheckBrake
	case input.NeedSteering:
		screen.Body = text.CheckSteering
	default:
		*screen = snapshot.Screen{Title: text.UnpluggedTitle, Body: text.Unplugged, Alert: true}
	}
	for _, problem := range s.input.Problems {
		if problem.Blocking && problem.Code != input.NoWheel {
			screen.Body = paragraphs(screen.Body, problem.String())
		}
	}
	return screen
}

func (s *Session) stageScreen() *snapshot.Screen {
	text, phase := &s.attempt.Settings.Text, &s.attempt.Phase
	var screen snapshot.Screen
	switch s.stage {
	case briefing:
		screen = snapshot.Screen{Title: text.BriefingTitle, Body: paragraphs(text.Briefing, s.cueBriefing(), s.byDevice(s.withKeyNames(text.KeyboardControls), text.WheelControls))}
	case resting:
		left := strings.ReplaceAll(text.RestLeft, "{seconds}", strconv.Itoa(s.secondsLeft(phase.RestS)))
		return &snapshot.Screen{Title: text.RestTitle, Body: text.Rest, Prompt: left}
	case ready:
		screen = snapshot.Screen{Title: phase.Title, Body: phase.Instructions}
		if !s.attempt.ghostsChosen {
			screen.Prompt = text.Fitting
		}
	case paused:
		screen = snapshot.Screen{Title: text.PausedTitle, Body: text.Paused}
		if s.pausedBy == byStall {
			screen.Body = text.Stalled
		}
	case asking:
		return s.questionScreen()
	case closing:
		return s.closingScreen()
	default:
		return nil
	}
	screen.Choices, screen.Selected = s.choices(), s.selected
	return s.withPrompt(&screen)
}

// choices are those of an optional phase's instructions.
func (s *Session) choices() []string {
	if text := &s.attempt.Settings.Text; s.stage == ready && s.attempt.Phase.Optional {
		return []string{text.DriveOptional, text.SkipOptional}
	}
	return nil
}

func (s *Session) withPrompt(screen *snapshot.Screen) *snapshot.Screen {
	switch text := &s.attempt.Settings.Text; {
	case screen.Prompt != "":
	case len(screen.Choices) > 0:
		screen.Prompt = s.byDevice(text.KeyboardChoose, text.WheelChoose)
	default:
		screen.Prompt = s.byDevice(text.KeyboardGoOn, text.WheelGoOn)
	}
	return screen
}

// releasedKeyboardControls is what protocols printed or stored by the first release hold, before keys had placeholders.
const releasedKeyboardControls = "Up or W accelerates, Down or S brakes, Left and Right or A and D steer. P pauses."

// withKeyNames replaces {W} and the like by the names of those keys in the layout in use.
func (s *Session) withKeyNames(text string) string {
	released := text == releasedKeyboardControls
	var pairs []string
	for _, letter := range "WASDP" {
		name := string(letter)
		if s.input.KeyName != nil {
			name = cmp.Or(s.input.KeyName(letter), name)
		}
		if released {
			pairs = append(pairs, string(letter)+" ", name+" ")
		} else {
			pairs = append(pairs, "{"+string(letter)+"}", name)
		}
	}
	return strings.NewReplacer(pairs...).Replace(text)
}

func (s *Session) byDevice(keyboard, wheel string) string {
	if s.request.Driver == Wheel {
		return wheel
	}
	return keyboard
}

func paragraphs(texts ...string) string {
	return strings.Join(slices.DeleteFunc(texts, func(text string) bool { return text == "" }), "\n\n")
}
