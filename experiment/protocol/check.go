package protocol

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"tailgate/experiment/snapshot"
	"tailgate/irl"
	"tailgate/sim"
)

// Limits, far above real use.
const (
	maxNameLength = 64
	maxCountdownS = 60
	maxRestS      = 3600
	maxScreenCm   = 2000
	// MaxGhosts is the most ghosts that one phase shows.
	MaxGhosts = 8
)

func (p *Protocol) checkOwnKeys() error {
	return cmp.Or(
		sim.Within("countdown_s", float64(p.CountdownS), 0, maxCountdownS),
		oneOf("design", cmp.Or(p.Design, Within), Within, Between),
		p.Markers.check(),
		p.settleQuestions(),
	)
}

func (m Markers) check() error {
	if m.UDP == "" {
		return nil
	}
	host, port, splitErr := net.SplitHostPort(m.UDP)
	if number, err := strconv.ParseUint(port, 10, 16); splitErr != nil || err != nil || number == 0 || host == "" {
		return mistakef("markers.udp", "%q is not an address; give host:port, such as \"127.0.0.1:5005\"", m.UDP)
	}
	return nil
}

func (s Settings) check(prefix string) error {
	if err := s.Task.Validate(); err != nil {
		return under(prefix+"task.", err)
	}
	return cmp.Or(
		under(prefix+"model.", s.Model.Validate(s.Task)),
		under(prefix+"view.", s.View.Validate()),
		sim.Within(prefix+"force.strength", s.Force.Strength, 0, 1),
		sim.Within(prefix+"sound.volume", s.Sound.Volume, 0, 1),
	)
}

// Validate returns a [*sim.SettingError] for the first key that cannot be used.
func (v View) Validate() error {
	err := cmp.Or(
		oneOf("camera", v.Camera, snapshot.DriverSeat, snapshot.Chase, snapshot.Top),
		sim.Within("screen_width_cm", v.ScreenWidthCm, 0, maxScreenCm),
		sim.Within("viewing_distance_cm", v.ViewingDistanceCm, 0, maxScreenCm),
	)
	switch {
	case err != nil:
		return err
	case v.RenderScale != 0 && !(v.RenderScale >= snapshot.MinRenderScale && v.RenderScale <= 1):
		return mistakef("render_scale", "%g is out of range; give a value from %g to 1, or 0 to choose it by measuring", v.RenderScale, snapshot.MinRenderScale)
	case v.ScreenWidthCm > 0 && v.ViewingDistanceCm == 0:
		return mistakef("screen_width_cm", "the field of view needs the viewing distance too; give both or neither")
	case v.ScreenWidthCm == 0 && v.ViewingDistanceCm > 0:
		return mistakef("viewing_distance_cm", "the field of view needs the screen's width too; give both or neither")
	case v.ScreenWidthCm > 8*v.ViewingDistanceCm || v.ViewingDistanceCm > 8*v.ScreenWidthCm:
		return mistakef("viewing_distance_cm", "a screen %g cm wide is not watched from %g cm; give both in centimetres", v.ScreenWidthCm, v.ViewingDistanceCm)
	}
	return nil
}

func (d *phaseDraft) check(earlier Settings) error {
	taken := slices.ContainsFunc(earlier.Phases, func(other Phase) bool { return strings.EqualFold(other.Name, d.Name) })
	if d.Role == Test && len(earlier.PhasesWith(Test)) > 0 {
		return mistakef(d.path("role"), "models are scored on one test phase; make this one a lap, or use conditions")
	}
	return cmp.Or(
		checkName(d.path("name"), d.Name, taken),
		sim.Within(d.path("rest_s"), d.RestS, 0, maxRestS),
		oneOf(d.path("ghost_mode"), d.GhostMode, Free, Predict),
		d.checkGhosts(len(earlier.PhasesWith(Train)) > 0),
		d.settleQuestions(),
	)
}

func (d *phaseDraft) checkGhosts(trained bool) error {
	if len(d.Ghosts) > MaxGhosts {
		return mistakef(d.path("ghosts"), "there are %d; show at most %d", len(d.Ghosts), MaxGhosts)
	}
	for i, ghost := range d.Ghosts {
		path := d.path("ghosts." + strconv.Itoa(i))
		if ghost.File != "" && (ghost.Participant != "" || ghost.Model != "") {
			return mistakef(path+".file", "a model file is the whole ghost; drop participant and model")
		}
		if err := oneOf(path+".model", cmp.Or(ghost.Model, irl.RS), irl.ModelNames()...); err != nil {
			return err
		}
		if ghost.Own() && !trained {
			return mistakef(path, "the driver's own ghost needs an earlier train phase; add one, name a participant, or set ghosts = []")
		}
	}
	return nil
}

// checkDesign makes sure that there are conditions to assign, and that the phases repeated in each condition form one block.
func (p *Protocol) checkDesign() error {
	if p.Design == Between && len(p.Conditions) < 2 {
		return mistakef("design", "%q gives each participant one of the conditions, and there are %d; add [[conditions]] for each group", Between, len(p.Conditions))
	}
	if len(p.Conditions) == 0 {
		return nil
	}
	repeated := func(phase Phase) bool { return !phase.Once }
	for i, phase := range p.Phases {
		path := "phases." + strconv.Itoa(i) + ".once"
		if phase.Once && (phase.Role == Train || phase.Role == Test) {
			return mistakef(path, "each condition has its own train and test; drop this key")
		}
		if phase.Once && slices.ContainsFunc(p.Phases[:i], repeated) && slices.ContainsFunc(p.Phases[i:], repeated) {
			return mistakef(path, "a phase driven once comes before or after all the repeated ones; move it, or set once = false")
		}
	}
	if !slices.ContainsFunc(p.Phases, repeated) {
		return mistakef("conditions", "every phase is driven once, so no condition would be driven; add a train and a test phase")
	}
	return nil
}

func checkName(path, name string, taken bool) error {
	first, _ := utf8.DecodeRuneInString(name)
	plain := func(r rune) bool { return unicode.IsLetter(r) || unicode.IsDigit(r) }
	switch {
	case name == "":
		return mistakef(path, "the name is missing; give one")
	case !plain(first) || utf8.RuneCountInString(name) > maxNameLength || strings.HasSuffix(name, " ") ||
		strings.ContainsFunc(name, func(r rune) bool { return !plain(r) && !unicode.IsMark(r) && !strings.ContainsRune(" -_.", r) }):
		return mistakef(path, "%.70q is not a name; start with a letter or digit, and use at most %d letters, digits, spaces, -, _ and .", name, maxNameLength)
	case taken:
		return mistakef(path, "%q is used twice; give each its own name", name)
	}
	return nil
}

func oneOf[Word ~string](path string, value Word, known ...Word) error {
	if slices.Contains(known, value) {
		return nil
	}
	return mistakef(path, "%.70q is not one of %q; the nearest is %q", value, known, nearest(string(value), known))
}

// under puts a mistake's key below a table.
func under(prefix string, err error) error {
	if mistake, ok := errors.AsType[*sim.SettingError](err); ok {
		return &sim.SettingError{Key: prefix + mistake.Key, Problem: mistake.Problem}
	}
	return err
}

// occurringIn says where a mistake shows, since its line may be one that several conditions share.
func occurringIn(place string, err error) error {
	if mistake, ok := errors.AsType[*sim.SettingError](err); ok {
		return &sim.SettingError{Key: mistake.Key, Problem: fmt.Sprintf("in %s, %s", place, mistake.Problem)}
	}
	return err
}
