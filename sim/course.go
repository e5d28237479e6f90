package sim

// Course is one phase's task and script. It never changes, so any number of cars may drive it at once.
type Course struct {
	task   Task
	script Script
	toward []Lane // the lane in which each maneuver ends
	cues   []Cue  // what is announced of each maneuver, during the one before
}

// NewCourse takes a valid task and a script of at least one of its maneuvers. It shows no cues: see [Task.DrawCourse].
func NewCourse(task Task, script Script) *Course {
	toward := make([]Lane, len(script))
	lane := RightLane
	for i, id := range script {
		if task.Maneuvers[id].SwapsLane {
			lane = -lane
		}
		toward[i] = lane
	}
	return &Course{task: task, script: script, toward: toward}
}

// Script returns the leader's maneuvers. The caller must not change them.
func (c *Course) Script() Script { return c.script }

// cueAt returns the cue on display during a tick.
func (c *Course) cueAt(tick int) Cue {
	if next := tick/c.task.ManeuverTicks() + 1; next < len(c.cues) {
		return c.cues[next]
	}
	return Cue{}
}

// Ticks is the course's length.
func (c *Course) Ticks() int { return len(c.script) * c.task.ManeuverTicks() }

// Start returns the state at tick 0.
func (c *Course) Start() State {
	return State{
		Follower: Follower{SpeedMps: c.task.StartSpeedMps},
		Leader:   Leader{XM: c.task.StartXRelM, VxMps: c.task.StartSpeedMps, YM: LaneWidthM / 2},
		Maneuver: c.script[0],
		Cue:      c.cueAt(0),
	}
}

// Step advances the world one tick. Past the script's end the leader holds its speed.
func (c *Course) Step(s State, controls Controls) State {
	var in LeaderInput
	length := c.task.ManeuverTicks()
	if i := s.Tick / length; i < len(c.script) {
		in = c.task.LeaderInput(c.script[i], s.Tick%length/TicksPerStep, c.toward[i])
	}
	return State{
		Tick:     s.Tick + 1,
		Follower: c.task.Vehicle.Step(s.Follower, controls),
		Leader:   s.Leader.Advance(in, TickS),
		Maneuver: c.script[min((s.Tick+1)/length, len(c.script)-1)],
		Cue:      c.cueAt(s.Tick + 1),
	}
}

// Run lets a driver drive the whole course.
func (c *Course) Run(driver Driver) Trace {
	states := make([]State, c.Ticks())
	s := c.Start()
	for i := range states {
		states[i] = s
		s = c.Step(s, driver.Drive(s))
	}
	return Trace{Task: c.task, States: states}
}

// Follow lets a driver take the follower's place in the first of some consecutive states and drive
// behind the leader that they record.
func Follow(vehicle Vehicle, recorded []State, driver Driver) []State {
	driven := make([]State, len(recorded))
	for i, s := range recorded {
		if i > 0 {
			s.Follower = vehicle.Step(driven[i-1].Follower, driver.Drive(driven[i-1]))
		}
		driven[i] = s
	}
	return driven
}
