package experiment

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"tailgate/internal/liveline"
	"tailgate/internal/words"
	"tailgate/sim"
)

const statusEvery = 500 * time.Millisecond

// frameCount counts the frames since the live line was last written.
type frameCount struct {
	frames int
	since  time.Duration
}

var stageWords = [...]string{
	briefing: "briefing", resting: "rest", ready: "instructions", countdown: "countdown", driving: "driving",
	paused: "PAUSED", asking: "question", closing: "closing screen", leaving: "ending", over: "ended",
}

// tellStatus keeps the experimenter's live line up to date.
func (s *Session) tellStatus() {
	s.counted.frames++
	elapsed := s.now - s.counted.since
	if !s.request.LiveLine || elapsed < statusEvery {
		return
	}
	a := s.attempt
	parts := []string{stageWords[s.stage]}
	if s.stage != briefing && s.stage < closing && len(s.opening) == 0 {
		parts[0] = a.name() + ": " + parts[0]
	}
	if a.begun {
		leftS := (a.course.Ticks() - a.state.Tick + sim.TicksPerSecond - 1) / sim.TicksPerSecond
		parts = []string{a.name(), fmt.Sprintf("%d:%02d left", leftS/60, leftS%60), fmt.Sprintf("gap %.1f m", a.state.GapM()), words.Count(a.collisions, "collision")}
		if s.stage != driving {
			parts[0] += ": " + stageWords[s.stage]
		}
	}
	if !s.request.Headless {
		parts = append(parts, fmt.Sprintf("%.0f fps", float64(s.counted.frames)/elapsed.Seconds()))
	}
	switch { // trouble comes first, where a narrow terminal does not cut it off
	case s.fault != nil:
		parts = slices.Insert(parts, 0, "NOT SAVING")
	case s.rescuedTo != "":
		parts = slices.Insert(parts, 0, "SAVING TO THE RESCUE FILE")
	default:
		parts = append(parts, "saving works")
	}
	s.request.Say("%s", liveline.Mark+strings.Join(parts, " | "))
	s.counted = frameCount{since: s.now}
}
