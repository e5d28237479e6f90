package importer

import (
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"sort"

	"tailgate/data"
	"tailgate/data/importer/internal/matfile"
	"tailgate/data/textfile"
	"tailgate/sim"
)

// The 2017 study wrote two files for each phase: the simulator's frames and the leader's script.
const (
	framesPrefix = "human_robot_data_"
	scriptPrefix = "robot_data_10Hz_"
	maxMATBytes  = 1 << 30
)

// The simulator's frame against ours: x is shifted, and y is shifted and mirrored.
const (
	studyOriginXM = 140.0
	studyOriginYM = 3.0
)

const (
	// startFrames is how far into a recording frames may be left over from the run before.
	startFrames = 30
	// staleFrameM is well above the residual of a good frame and well below one frame's travel.
	staleFrameM = 0.3
	// No car changes speed by glitchMps in one frame, but the simulator reported that for up to glitchFrames at a rail.
	glitchMps    = 3.0
	glitchFrames = 6
)

var studyName = regexp.MustCompile(`^(?:` + framesPrefix + `|` + scriptPrefix + `)(.+)_([^_]+)(\.(?i:mat))$`)

// studyManeuvers are indexed by the script's codes, which tell a swap to the left from one to the right.
var studyManeuvers = [...]string{"cruise", "accelerate", "brake", "swap", "swap"}

type studyPair struct{ folder, participant, phase, extension string }

func pairOf(path string) (studyPair, bool) {
	parts := studyName.FindStringSubmatch(filepath.Base(path))
	if parts == nil {
		return studyPair{}, false
	}
	return studyPair{filepath.Dir(path), parts[1], parts[2], parts[3]}, true
}

func (p studyPair) path(prefix string) string {
	return filepath.Join(p.folder, prefix+p.participant+"_"+p.phase+p.extension)
}

func (p studyPair) read(options Options) (Item, error) {
	framesPath, scriptPath := p.path(framesPrefix), p.path(scriptPrefix)
	for _, paths := range [][2]string{{framesPath, scriptPath}, {scriptPath, framesPath}} {
		if _, err := os.Stat(paths[1]); errors.Is(err, os.ErrNotExist) {
			return Item{}, fmt.Errorf("%s: its partner file %s is missing; put the two in one folder", paths[0], filepath.Base(paths[1]))
		}
	}
	id, err := data.ParseID(p.participant)
	if err != nil {
		return Item{}, textfile.Describe(framesPath, err)
	}
	warn := func(message string) { options.Warn(framesPath + ": " + message) }
	settings := options.Protocol.Conditions[""]
	script, err := readScript(scriptPath, settings.Task)
	if err != nil {
		return Item{}, textfile.Describe(scriptPath, err)
	}
	states, samples, err := readFrames(framesPath, script, warn)
	if err != nil {
		return Item{}, textfile.Describe(framesPath, err)
	}
	name, role, known := settings.phase(p.phase)
	if !known {
		warn(unknownPhase(name))
	}
	trace := sim.Trace{Task: settings.Task, States: states}
	flags := flagsOf(slices.Concat(followerTrack(samples, true).faults(), taskFaults(trace, samples)), "frame", warn)
	attempt := data.Attempt{Phase: name, Role: role, Number: 1, Status: data.StatusComplete, Task: settings.Task,
		Script: settings.Task.FormatScript(script.maneuvers), Source: data.SourceImport, Version: options.Version, Flags: flags}
	return Item{Path: framesPath, Imported: data.Imported{
		Session:    data.Session{Participant: id, Source: data.SourceImport, Protocol: options.Protocol.Text, Version: options.Version, Finished: true},
		Recordings: []data.Recording{{Attempt: attempt, Ticks: withControls(trace)}},
		Events:     eventsOf(trace, 1),
		Replace:    options.Replace,
	}}, nil
}

// readMatrices reads variables whose values must all be finite.
func readMatrices(path string, names ...string) (matrices map[string]matfile.Matrix, err error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, err
	}
	if !info.Mode().IsRegular() || info.Size() > maxMATBytes {
		return nil, fmt.Errorf("this is not a file within the limit of %s; save only the variables needed", textfile.Size(maxMATBytes))
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	matrices, err = matfile.Read(io.NewSectionReader(file, 0, info.Size()), names...)
	if err = errors.Join(err, file.Close()); err != nil {
		return nil, err
	}
	for _, name := range names {
		values := matrices[name].Values
		if i := slices.IndexFunc(values, func(v float64) bool { return !(math.Abs(v) <= maxMagnitude) }); i >= 0 {
			return nil, fmt.Errorf("%s(%d) is %v; it must be a finite number within ±%g", name, i+1, values[i], maxMagnitude)
		}
	}
	return matrices, nil
}

// studyScript is the leader's whole motion. steps[k] is its state after k+1 steps.
type studyScript struct {
	task      sim.Task
	maneuvers sim.Script
	steps     []sim.Leader
}

func readScript(path string, task sim.Task) (studyScript, error) {
	script := studyScript{task: task}
	matrices, err := readMatrices(path, "state_robot", "js_noise")
	if err != nil {
		return script, err
	}
	states, codes := matrices["state_robot"], matrices["js_noise"].Values
	if len(codes) == 0 || len(codes) > sim.MaxScriptLength {
		return script, fmt.Errorf("js_noise holds %d maneuvers; it must hold 1 to %d", len(codes), sim.MaxScriptLength)
	}
	if states.Rows != 5 || states.Columns != len(codes)*task.ManeuverSteps {
		return script, fmt.Errorf("state_robot is %d by %d, but %d maneuvers of %d steps need 5 by %d; check the file and --protocol",
			states.Rows, states.Columns, len(codes), task.ManeuverSteps, len(codes)*task.ManeuverSteps)
	}
	for i, code := range codes {
		if code != math.Trunc(code) || code < 0 || int(code) >= len(studyManeuvers) {
			return script, fmt.Errorf("js_noise(%d) is %v; it must be 0, 1, 2, 3 or 4", i+1, code)
		}
		id, ok := task.ManeuverNamed(studyManeuvers[int(code)])
		if !ok {
			return script, fmt.Errorf("js_noise(%d) is the maneuver %q, which the protocol lacks; give another --protocol", i+1, studyManeuvers[int(code)])
		}
		script.maneuvers = append(script.maneuvers, id)
	}
	for v := range slices.Chunk(states.Values, states.Rows) {
		if n := len(script.steps); n > 0 && v[0] <= script.steps[n-1].XM {
			return script, fmt.Errorf("state_robot(1, %d) does not move forward, so this is not the leader's script", n+1)
		}
		script.steps = append(script.steps, sim.Leader{XM: v[0], VxMps: v[1], YM: v[2], VyMps: v[3], AyMps2: v[4]})
	}
	return script, nil
}

// within moves on from a stored step with the input that leads to the next one, which is exact.
func (s studyScript) within(step int, durationS float64) sim.Leader {
	from, to := s.steps[step], s.steps[step+1]
	return from.Advance(sim.LeaderInput{AccelMps2: (to.VxMps - from.VxMps) / sim.StepS, LateralJerkMps3: (to.AyMps2 - from.AyMps2) / sim.StepS}, durationS)
}

func (s studyScript) xAt(timeS float64) float64 {
	step := min(max(int(timeS/sim.StepS)-1, 0), len(s.steps)-2)
	return s.within(step, timeS-float64(step+1)*sim.StepS).XM
}

// timeAt is the inverse of xAt.
func (s studyScript) timeAt(xM float64) float64 {
	step := sort.Search(len(s.steps)-2, func(k int) bool { return s.steps[k+1].XM > xM })
	meanMps := (s.steps[step+1].XM - s.steps[step].XM) / sim.StepS
	timeS := float64(step+1)*sim.StepS + (xM-s.steps[step].XM)/meanMps
	return timeS + (xM-s.xAt(timeS))/meanMps
}

// studyFrame is one of the simulator's frames, in our frame of reference.
type studyFrame struct{ timeS, xM, yM, vxMps, vyMps, axMps2, ayMps2, leaderXM float64 }

func (f studyFrame) follower() sim.Follower {
	car := sim.Follower{XM: f.xM, YM: f.yM, SpeedMps: math.Hypot(f.vxMps, f.vyMps)}
	if car.SpeedMps >= movingMps {
		car.HeadingRad = math.Atan2(f.vyMps, f.vxMps)
		car.SteerRad = steerFor((f.vxMps*f.ayMps2-f.vyMps*f.axMps2)/(car.SpeedMps*car.SpeedMps), car.SpeedMps)
	}
	return car
}

func readFrames(path string, script studyScript, warn func(string)) ([]sim.State, []sample, error) {
	frames, err := loadFrames(path)
	if err != nil {
		return nil, nil, err
	}
	first, err := align(frames, script)
	if err != nil {
		return nil, nil, err
	}
	frames = frames[first:]
	bridgeGlitches(frames, func(i int) {
		warn(fmt.Sprintf("frame %d (%.2f s): the follower's velocity leaps and returns, so the motion before was carried through", first+i+1, frames[i].timeS))
	})
	samples := make([]sample, len(frames))
	for i, f := range frames {
		samples[i] = sample{timeS: f.timeS, place: first + i + 1}
		samples[i].State.Follower = f.follower()
	}
	if err := checkClock(samples, "frame"); err != nil {
		return nil, nil, err
	}
	states := resample(samples, sim.TicksPerStep, len(script.steps)*sim.TicksPerStep-1)
	if len(states) == 0 {
		return nil, nil, errors.New("the recording lies outside its script; check that the two files belong together")
	}
	for i := range states {
		tick := states[i].Tick
		states[i].Leader = script.within(tick/sim.TicksPerStep-1, float64(tick%sim.TicksPerStep)*sim.TickS)
		states[i].Maneuver = script.maneuvers[tick/script.task.ManeuverTicks()]
	}
	return states, samples, nil
}

func loadFrames(path string) ([]studyFrame, error) {
	names := []string{"dt", "x_f", "y_f", "vx_f", "vy_f", "ax_f", "ay_f", "x_l"}
	matrices, err := readMatrices(path, names...)
	if err != nil {
		return nil, err
	}
	count := len(matrices["dt"].Values)
	if count < 2*startFrames {
		return nil, fmt.Errorf("there are only %d frames; a recording needs %d or more", count, 2*startFrames)
	}
	var v [8][]float64
	for i, name := range names {
		m := matrices[name]
		if v[i] = m.Values; len(m.Values) != count || min(m.Rows, m.Columns) != 1 {
			return nil, fmt.Errorf("%s is %d by %d; it must be a vector of %d values, like dt", name, m.Rows, m.Columns, count)
		}
	}
	frames := make([]studyFrame, count)
	for i := range frames {
		frames[i] = studyFrame{v[0][i], v[1][i] + studyOriginXM, studyOriginYM - v[2][i], v[3][i], -v[4][i], v[5][i], -v[6][i], v[7][i] + studyOriginXM}
		if i == 0 {
			continue
		}
		if err := checkInterval(v[0][i-1], v[0][i]); err != nil {
			return nil, fmt.Errorf("frame %d, dt(%[1]d): %w", i+1, err)
		}
	}
	return frames, nil
}

// align moves the frames onto the script's clock, by the lag at which the recorded leader matches the script's.
// The median leaves stale frames no say. It returns the first frame that is not left over from the run before.
func align(frames []studyFrame, script studyScript) (first int, err error) {
	lagsS := make([]float64, len(frames))
	for i, f := range frames {
		lagsS[i] = script.timeAt(f.leaderXM) - f.timeS
	}
	slices.Sort(lagsS)
	for i := range frames {
		frames[i].timeS += lagsS[len(lagsS)/2]
	}
	astray := 0
	for i, f := range frames {
		leaderOffM, followerOffM := math.Abs(f.leaderXM-script.xAt(f.timeS)), 0.0
		if i > 0 {
			before := frames[i-1]
			followerOffM = math.Abs(f.xM - before.xM - f.vxMps*(f.timeS-before.timeS))
		}
		switch {
		case i < startFrames && max(leaderOffM, followerOffM) > staleFrameM:
			first = i + 1
		case !(leaderOffM <= staleFrameM):
			if astray++; astray > len(frames)/20 {
				return 0, fmt.Errorf("frame %d: the leader is %.1f m from where its script puts it, as in many frames before; check that the two files belong together", i+1, leaderOffM)
			}
		}
	}
	return first, nil
}

// bridgeGlitches carries the last good motion through a brief, impossible change of velocity, which would
// otherwise read as braking at hundreds of m/s². Positions stay as recorded, and so does a change that lasts.
func bridgeGlitches(frames []studyFrame, report func(frame int)) {
	for i := 1; i < len(frames); i++ {
		good := frames[i-1]
		length := slices.IndexFunc(frames[i:min(i+glitchFrames+1, len(frames))], func(f studyFrame) bool { return math.Abs(f.vxMps-good.vxMps) < glitchMps })
		if length <= 0 {
			continue
		}
		report(i)
		for j := range frames[i : i+length] {
			f := &frames[i+j]
			sinceS := f.timeS - good.timeS
			f.vxMps, f.axMps2 = good.vxMps+good.axMps2*sinceS, good.axMps2
			f.vyMps, f.ayMps2 = good.vyMps+good.ayMps2*sinceS, good.ayMps2
		}
	}
}
