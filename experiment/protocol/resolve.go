package protocol

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"tailgate/sim"
)

// resolve lays a file over the defaults, and each condition over the result.
func resolve(root table, name string, defaults *Protocol) (*Protocol, error) {
	p := *defaults
	p.Name = name
	p.Task.Maneuvers = slices.Clone(p.Task.Maneuvers) // a caller may change the result, but never the defaults
	if err := bind(root, &p, "phases", "conditions"); err != nil {
		return nil, err
	}
	if err := cmp.Or(p.checkOwnKeys(), p.check("")); err != nil {
		return nil, err
	}
	phases, err := root.tables("phases")
	if err != nil {
		return nil, err
	}
	if !root.has("phases") {
		for _, phase := range defaults.Phases {
			phases = append(phases, table{"phases.", map[string]any{"name": phase.Name}})
		}
	}
	if p.Phases, err = resolvePhases(p.Task, phases, nil, nil, defaults); err != nil {
		return nil, err
	}
	conditions, err := root.tables("conditions")
	if err != nil {
		return nil, err
	}
	for _, t := range conditions {
		if err := p.addCondition(t, phases, defaults); err != nil {
			return nil, err
		}
	}
	return &p, p.checkDesign()
}

func (p *Protocol) addCondition(t table, phases []table, defaults *Protocol) error {
	c := Condition{Settings: p.Settings}
	if err := bind(t, &c, "phases"); err != nil {
		return err
	}
	taken := slices.ContainsFunc(p.Conditions, func(other Condition) bool { return strings.EqualFold(other.Name, c.Name) })
	if err := cmp.Or(checkName(t.prefix+"name", c.Name, taken), c.check(t.prefix)); err != nil {
		return err
	}
	if c.View.RenderScale != p.View.RenderScale {
		return mistakef(t.prefix+"view.render_scale", "this holds for the whole session; set it under [view]")
	}
	changes, err := p.phaseChanges(t)
	if err != nil {
		return err
	}
	if c.Phases, err = resolvePhases(c.Task, phases, p.Phases, changes, defaults); err != nil {
		return occurringIn("condition "+strconv.Quote(c.Name), err)
	}
	c.Phases = slices.DeleteFunc(c.Phases, func(phase Phase) bool { return phase.Once })
	p.Conditions = append(p.Conditions, c)
	return nil
}

// phaseChanges returns a condition's [[conditions.phases]] by the place of the phase that each names.
func (p *Protocol) phaseChanges(condition table) (map[int]table, error) {
	tables, err := condition.tables("phases")
	if err != nil {
		return nil, err
	}
	var names []string
	for _, phase := range p.Phases {
		names = append(names, phase.Name)
	}
	changes := map[int]table{}
	for _, t := range tables {
		if err := cmp.Or(bind(t, &Phase{}), oneOf(t.prefix+"name", t.text("name"), names...)); err != nil {
			return nil, err
		}
		i := slices.Index(names, t.text("name"))
		if _, twice := changes[i]; twice {
			return nil, mistakef(t.prefix+"name", "the condition already changes %q; put those changes in one table", names[i])
		}
		if p.Phases[i].Once {
			return nil, mistakef(t.prefix+"name", "%q is driven once, outside the conditions; give it once = false to repeat it in each", names[i])
		}
		for _, key := range []string{"role", "once"} {
			if t.has(key) {
				return nil, mistakef(t.prefix+key, "this is the same in every condition; set it under [[phases]]")
			}
		}
		changes[i] = t
	}
	return changes, nil
}

// resolvePhases reads the [[phases]] for a task. For a condition it takes the protocol's own phases and the changes to them.
func resolvePhases(task sim.Task, tables []table, own []Phase, changes map[int]table, defaults *Protocol) ([]Phase, error) {
	if len(tables) == 0 {
		return nil, mistakef("phases", "there are none; add a [[phases]] table, or drop the key for the study's phases")
	}
	var phases []Phase
	for i, t := range tables {
		if own != nil && own[i].Once {
			phases = append(phases, own[i])
			continue
		}
		draft, err := draftPhase(t, task, Settings{Phases: phases}, defaults)
		if err == nil {
			err = draft.apply(t, task)
		}
		if change, ok := changes[i]; ok && err == nil {
			err = draft.apply(change, task)
		}
		if err != nil {
			return nil, err
		}
		if err := cmp.Or(draft.settleScript(task), draft.check(Settings{Phases: phases})); err != nil {
			return nil, err
		}
		phases = append(phases, draft.Phase)
	}
	return phases, nil
}

// phaseDraft is a phase while tables are laid over it.
type phaseDraft struct {
	Phase
	layers []table
	// written is set once the file itself gives a script, which may then not be swapped for a drawn one.
	written bool
}

// draftPhase starts from the study's phase of the same role.
func draftPhase(t table, task sim.Task, earlier Settings, defaults *Protocol) (*phaseDraft, error) {
	if err := bind(t, &Phase{}); err != nil {
		return nil, err
	}
	role := Role(cmp.Or(t.text("role"), t.text("name")))
	if err := oneOf(t.prefix+"role", role, Familiarize, Train, Test, Lap); err != nil {
		if !t.has("role") {
			err = mistakef(t.prefix+"role", "the phase has no role; give it one of familiarize, train, test, lap")
		}
		return nil, err
	}
	phase := Phase{Name: string(role), Role: role, GhostMode: Free}
	if same := defaults.PhasesWith(role); len(same) > 0 {
		phase = same[0]
		phase.Ghosts = slices.Clone(phase.Ghosts)
	}
	// The study's script suits only the study's leader, and nobody should meet it twice in a row.
	if len(earlier.PhasesWith(role)) > 0 || phase.Script != "" && !sameLeader(task, defaults.Task) {
		phase.Script, phase.Seed = "", 0
	}
	phase.Seed = cmp.Or(phase.Seed, len(earlier.Phases)+1)
	return &phaseDraft{Phase: phase}, nil
}

func sameLeader(a, b sim.Task) bool {
	return slices.Equal(a.Maneuvers, b.Maneuvers) && a.ManeuverSteps == b.ManeuverSteps && a.CuedManeuver == b.CuedManeuver &&
		a.SpeedFloorMps == b.SpeedFloorMps && a.SpeedCeilingMps == b.SpeedCeilingMps && a.StartSpeedMps == b.StartSpeedMps
}

func (d *phaseDraft) apply(t table, task sim.Task) error {
	d.layers = append(d.layers, t)
	if err := bind(t, &d.Phase); err != nil {
		return err
	}
	switch {
	case t.text("script") != "" && t.has("seed"):
		return mistakef(t.prefix+"seed", "a script is either written or drawn from a seed; drop script or seed")
	case t.text("script") != "":
		d.written = true
		if !t.has("duration_s") {
			d.DurationS = secondsOf(task, max(1, len([]rune(strings.Join(strings.Fields(d.Script), "")))))
		}
	case t.has("seed") || t.has("script"):
		d.Script, d.written = "", false
	}
	return nil
}

// path is where a key was last given or, failing that, where it would go.
func (d *phaseDraft) path(key string) string {
	first, _, _ := strings.Cut(key, ".")
	for _, t := range slices.Backward(d.layers) {
		if t.has(first) {
			return t.prefix + key
		}
	}
	return d.layers[0].prefix + key
}

// settleScript rounds the length up to whole maneuvers and cuts a written script to it.
func (d *phaseDraft) settleScript(task sim.Task) error {
	if d.written && task.Cued() {
		return mistakef(d.path("script"), "in a cued task each participant's maneuvers are drawn with the chances that they are shown; replace the script with duration_s")
	}
	script, err := task.ParseScript(d.Script)
	if d.written && err != nil {
		return mistakef(d.path("script"), "%v", err)
	}
	if err := sim.Within(d.path("duration_s"), d.DurationS, sim.StepS, secondsOf(task, sim.MaxScriptLength)); err != nil {
		return err
	}
	length := maneuversIn(task, d.DurationS)
	switch {
	case length <= len(script):
		d.Script, d.Seed = task.FormatScript(script[:length]), 0
	case d.written:
		return mistakef(d.path("duration_s"), "the script lasts only %g s; lengthen it, or replace it with a seed", secondsOf(task, len(script)))
	case d.Seed < 0:
		return mistakef(d.path("seed"), "give a whole number from 0 up")
	default:
		d.Script = ""
	}
	d.DurationS = secondsOf(task, length)
	return nil
}

func maneuversIn(task sim.Task, durationS float64) int {
	ticks := int(math.Round(durationS * sim.TicksPerSecond))
	return (ticks + task.ManeuverTicks() - 1) / task.ManeuverTicks()
}

func secondsOf(task sim.Task, maneuvers int) float64 {
	return float64(maneuvers*task.ManeuverTicks()) / sim.TicksPerSecond
}
