package experiment

import (
	"database/sql"
	"fmt"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"tailgate/data"
	"tailgate/experiment/snapshot"
	"tailgate/input"
)

// short has every kind of screen, and drives that are too short to fit.
const short = `
countdown_s = 1
[[phases]]
role = "train"
script = "cb"
[[phases.questions]]
name = "risk"
text = "How risky?"
choices = ["0", "50", "100"]
[[phases.questions]]
name = "mood"
text = "How are you?"
choices = ["bad", "good"]
[[phases]]
role = "test"
script = "as"
rest_s = 2
`

// study is a database of a test's own.
type study struct {
	t     *testing.T
	path  string
	store *data.Store
	said  strings.Builder
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func newStudy(t *testing.T) *study {
	t.Parallel()
	s := &study{t: t, path: filepath.Join(t.TempDir(), "study.db")}
	s.store = must(data.Create(t.Context(), s.path))
	t.Cleanup(func() { _ = s.store.Close() })
	return s
}

func (s *study) request(id string, driver Driver, protocolText string) Request {
	return Request{Participant: id, Driver: driver, Protocol: protocolText, NoFit: true, Version: "test",
		Say: func(format string, args ...any) { fmt.Fprintf(&s.said, format+"\n", args...) }}
}

func (s *study) simulate(id, protocolText string) {
	s.t.Helper()
	if err := RunHeadless(s.t.Context(), s.store, s.request(id, Auto, protocolText), false); err != nil {
		s.t.Fatal(err)
	}
}

// refuses fails the test unless a changed request is refused, and nothing new is stored.
func (s *study) refuses(want, protocolText string, change func(*Request)) {
	s.t.Helper()
	r := s.request("refused", Keyboard, protocolText)
	change(&r)
	if _, err := Start(s.t.Context(), s.store, r); err == nil || !strings.Contains(err.Error(), want) {
		s.t.Errorf("got %v, want %q", err, want)
	}
	if _, err := s.store.Session(s.t.Context(), "refused"); err == nil {
		s.t.Error("a refused session was stored")
	}
}

func (s *study) hasSaid(want string) {
	s.t.Helper()
	if !strings.Contains(s.said.String(), want) {
		s.t.Errorf("said %q, want %q", &s.said, want)
	}
}

func (s *study) session(id string) data.Session { return must(s.store.Session(s.t.Context(), id)) }

// attempts sums a participant's attempts up in a line.
func (s *study) attempts(id string) string {
	var all []string
	for _, a := range s.session(id).Attempts {
		all = append(all, fmt.Sprint(phaseName(a.Condition, a.Phase), " ", a.Status, " ", a.Ticks))
	}
	return strings.Join(all, ", ")
}

// events lists a participant's events other than maneuvers.
func (s *study) events(id string) string {
	var all []string
	for _, e := range must(s.store.Events(s.t.Context(), id)) {
		switch e.Kind {
		case data.EventManeuver:
		case data.EventAnswer:
			all = append(all, fmt.Sprint(e.Question, "=", e.Detail, "/", e.Value))
		default:
			all = append(all, strings.TrimSpace(string(e.Kind)+" "+e.Detail))
		}
	}
	return strings.Join(all, ", ")
}

func (s *study) exec(statement string) {
	db := must(sql.Open("sqlite3", s.path))
	defer func() { _ = db.Close() }()
	must(db.Exec(statement))
}

func expect[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s:\n got %v\nwant %v", what, got, want)
	}
}

// sitting plays the window's part, at 50 frames a second of made-up time.
type sitting struct {
	*Session
	t    *testing.T
	at   time.Time
	held Input
}

const frameTime = 20 * time.Millisecond

func (s *study) sit(r Request) *sitting {
	s.t.Helper()
	session, err := Start(s.t.Context(), s.store, r)
	if err != nil {
		s.t.Fatal(err)
	}
	seat := &sitting{Session: session, t: s.t, at: time.Now()}
	seat.held.Wheel = input.Reading{Connected: true, Trusted: input.Trust{Steer: true, Throttle: true, Brake: true}}
	seat.press()
	return seat
}

// press shows one frame, in which these buttons go down.
func (s *sitting) press(buttons ...input.Button) {
	s.at = s.at.Add(frameTime)
	in := s.held
	in.Buttons, in.Wheel.At, s.held.Quit = buttons, s.at.Add(-time.Millisecond), false
	s.Update(s.at, in)
}

func (s *sitting) wait(length time.Duration) {
	for range length / frameTime {
		s.press()
	}
}

// until shows frames until something that takes real time has happened.
func (s *sitting) until(what string, done func() bool) {
	s.t.Helper()
	for deadline := time.Now().Add(2 * time.Minute); !done(); s.press() {
		if time.Now().After(deadline) {
			s.t.Fatalf("timed out waiting for %s, at %+v", what, s.Frame().Screen)
		}
		if s.stage != driving || s.recorder.Fault() != nil {
			time.Sleep(time.Millisecond)
		}
	}
}

// shows fails the test unless a screen with this text is up.
func (s *sitting) shows(text string) *snapshot.Screen {
	s.t.Helper()
	screen := s.Frame().Screen
	if screen == nil || !strings.Contains(screen.Title+"\n"+screen.Body+"\n"+screen.Prompt, text) {
		s.t.Fatalf("the screen is %+v, want %q", screen, text)
	}
	return screen
}

// startTrain goes from the briefing to one second into the first drive.
func (s *sitting) startTrain() {
	s.press(input.Confirm)
	s.press(input.Confirm)
	s.wait(2 * time.Second)
}

func (s *sitting) driveOn() {
	s.until("the end of the drive", func() bool { return s.stage != driving && s.stage != countdown })
}

func (s *sitting) closeWindow() {
	s.t.Helper()
	s.held.Quit = true
	s.until("the end", s.Over)
	if err := s.Close(); err != nil {
		s.t.Fatal(err)
	}
}
