package main

import (
	"encoding/json"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"tailgate/data"
)

// protocolFile saves a protocol beside the lab's database.
func (l *lab) protocolFile(text string) string {
	l.t.Helper()
	path := filepath.Join(filepath.Dir(l.db), "lab.toml")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		l.t.Fatal(err)
	}
	return path
}

// recorded returns a participant's attempts, and the ticks of each.
func (l *lab) recorded(id string) (attempts []data.Attempt, ticks [][]data.Tick) {
	l.t.Helper()
	err := (&app{dbPath: l.db}).withStudy(l.t.Context(), func(store *data.Store) error {
		session, err := store.Session(l.t.Context(), id)
		attempts, ticks = session.Attempts, make([][]data.Tick, len(session.Attempts))
		for i := 0; i < len(attempts) && err == nil; i++ {
			ticks[i], err = store.Ticks(l.t.Context(), attempts[i].ID)
		}
		return err
	})
	if err != nil {
		l.t.Fatal(err)
	}
	return attempts, ticks
}

func TestAHeadlessRunDrivesTheStudyAndNeverOverwritesIt(t *testing.T) {
	t.Setenv("DISPLAY", "")
	l := newLab(t)
	if got := l.run("run", "s1", "--headless", "--driver", "sim:cautious"); !strings.Contains(got.stderr, "s1: fitted rs") || got.stdout != "" {
		t.Errorf("got %+v", got)
	}
	l.refused(exitFailed, "already has data", "run", "s1", "--headless")
	l.refused(exitFailed, "nothing to resume", "run", "s1", "--headless", "--resume")
	attempts, _ := l.recorded("s1")
	got := ""
	for _, a := range attempts {
		got += fmt.Sprintln(a.Phase, a.Status, a.Ticks, a.Source)
	}
	if want := "familiarize complete 3600 simulated\ntrain complete 5400 simulated\ntest complete 5400 simulated\n"; got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

func TestMistakesAreFoundBeforeASessionStarts(t *testing.T) {
	t.Setenv("DISPLAY", "")
	l := newLab(t)
	l.refused(exitUsage, "sim:cautious", "run", "p", "--driver", "sim:careful")
	l.refused(exitUsage, "no window to drive in", "run", "p", "--headless", "--driver", "keyboard")
	l.refused(exitUsage, "add --headless", "run", "p", "--realtime")
	l.refused(exitUsage, "../x", "run", "../x", "--headless")
	l.refused(exitUsage, `the nearest is "chase"`, "run", "p", "--view", "chace")
	l.refused(exitUsage, "viewing-distance", "run", "p", "--screen-width", "60")
	l.refused(exitUsage, "1920x1080", "run", "p", "--size", "big")
	l.refused(exitUsage, ".png", "replay", "p", "--at", "3", "-o", "frame.jpg")
	l.refused(exitFailed, "line 2: view.camra", "run", "p", "--headless", "--protocol", l.protocolFile("[view]\ncamra = 'top'"))
	l.refused(exitFailed, "neither a file nor built in", "protocol", "stduy")
	l.refused(exitUsage, "NAME=VALUE", "run", "p", "--headless", "--set", "age")
	l.refused(exitUsage, "counts from 1", "run", "p", "--headless", "--order", "0")
	l.refused(exitFailed, "no conditions", "run", "p", "--headless", "--condition", "lit")
	l.refused(exitFailed, "absent.json", "run", "p", "--headless", "--driver", "absent.json")
	l.refused(exitFailed, "no display", "run", "p")
	l.refused(exitFailed, "no study", "run", "p", "--headless", "--resume")
	if _, err := os.Stat(l.db); err == nil {
		t.Error("a refused command made a database")
	}
	l.db = filepath.Join(l.db, "missing", "study.db")
	l.refused(exitFailed, "missing", "run", "p", "--headless")
}

func TestAPrintedProtocolPrintsTheSame(t *testing.T) {
	l := newLab(t)
	printed := l.run("protocol").stdout
	if again := l.run("protocol", l.protocolFile(printed)); again.stdout != printed || again.stderr != "" || !strings.Contains(printed, "[[phases]]") {
		t.Errorf("got %+v", again)
	}
}

const victimArgs = "TAILGATE_TEST_VICTIM"

// TestVictimProcess is the program itself, when another test starts it to send it a signal.
func TestVictimProcess(t *testing.T) {
	if args := os.Getenv(victimArgs); args != "" {
		os.Args = append(os.Args[:1], strings.Split(args, "\n")...)
		main()
	}
	t.Skip("only run as a child process")
}

// victim is a live session in a process of its own.
type victim struct {
	*exec.Cmd
	// origin is when its clock read 0, told by its first marker.
	origin time.Time
}

// startVictim returns as the first tick is driven. Each maneuver lasts 0.4 s.
func (l *lab) startVictim(phases string) victim {
	l.t.Helper()
	receiver, err := net.ListenPacket("udp", "127.0.0.1:0")
	if err != nil {
		l.t.Fatal(err)
	}
	l.t.Cleanup(func() { _ = receiver.Close() })
	path := l.protocolFile(fmt.Sprintf("markers.udp = %q\ntask.maneuver_steps = 4\nphases = %s", receiver.LocalAddr(), phases))
	v := victim{Cmd: exec.CommandContext(l.t.Context(), os.Args[0], "-test.run=^TestVictimProcess$")}
	v.Env = append(os.Environ(), victimArgs+"="+strings.Join([]string{"--db", l.db, "run", "v", "--headless", "--realtime", "--no-fit", "--protocol", path}, "\n"))
	if err := v.Start(); err != nil {
		l.t.Fatal(err)
	}
	_ = receiver.SetDeadline(time.Now().Add(time.Minute))
	datagram := make([]byte, 1024)
	var first struct {
		Event  string
		ClockS float64 `json:"clock_s"`
	}
	for first.Event != "maneuver" {
		if n, _, err := receiver.ReadFrom(datagram); err != nil || json.Unmarshal(datagram[:n], &first) != nil {
			l.t.Fatalf("no marker: %v", err)
		}
	}
	v.origin = time.Now().Add(-time.Duration(first.ClockS * float64(time.Second)))
	return v
}

// killAfter kills a live session, checks and resumes what it left, and returns how much driving was lost.
func killAfter(t *testing.T, moment time.Duration) time.Duration {
	l := newLab(t)
	// Short phases put their boundaries among the moments.
	v := l.startVictim(`[{role = "familiarize", script = "c"}, {role = "train", script = "b"}, {role = "test", duration_s = 12}]`)
	savedS := time.Since(v.origin).Seconds()
	time.Sleep(moment)
	killedS := time.Since(v.origin).Seconds()
	if err := v.Process.Kill(); err != nil {
		t.Fatal(err)
	}
	_ = v.Wait()
	before, ticks := l.recorded("v")
	for i, attempt := range before {
		if attempt.Status == data.StatusRunning || attempt.Ticks != len(ticks[i]) {
			t.Errorf("a kill after %v left %+v with %d ticks", moment, attempt, len(ticks[i]))
		}
		if n := len(ticks[i]); n > 0 {
			savedS = ticks[i][n-1].ClockS
		}
	}
	l.run("check")
	l.run("run", "v", "--headless", "--resume", "--no-fit")
	l.run("check")
	after, ticksAfter := l.recorded("v")
	complete := 0
	for i, attempt := range after {
		if attempt.Used {
			complete++
		}
		if i < len(before) && len(ticksAfter[i]) != len(ticks[i]) {
			t.Errorf("resuming changed %+v", attempt)
		}
	}
	if complete != 3 {
		t.Errorf("after a kill at %v and resuming: %+v", moment, after)
	}
	return time.Duration((killedS - savedS) * float64(time.Second))
}

func TestAKillAtAnyMomentLosesLittleAndLeavesASoundDatabase(t *testing.T) {
	const limit = 250 * time.Millisecond
	for moment := time.Duration(0); moment < 1200*time.Millisecond; moment += 73 * time.Millisecond {
		t.Run(moment.String(), func(t *testing.T) {
			t.Parallel()
			// A starved process stops driving too, which looks like loss from outside. A real loss would repeat.
			lost := killAfter(t, moment)
			for tries := 1; lost > limit && tries < 4; tries++ {
				lost = killAfter(t, moment)
			}
			if t.Logf("lost %v", lost); lost > limit {
				t.Errorf("lost %v, want at most %v", lost, limit)
			}
		})
	}
}

func TestCtrlCSavesAndMarksThePhaseInterrupted(t *testing.T) {
	l := newLab(t)
	v := l.startVictim(`[{role = "train"}]`)
	if err := v.Process.Signal(os.Interrupt); err != nil {
		t.Fatal(err)
	}
	_ = v.Wait()
	attempts, ticks := l.recorded("v")
	if v.ProcessState.ExitCode() != exitFailed || len(attempts) != 1 || attempts[0].Status != data.StatusInterrupted || len(ticks[0]) == 0 {
		t.Errorf("%v left %+v", v.ProcessState, attempts)
	}
}

func TestACuedSessionOfTheReflexDriverIsSimulatedAgainByCheck(t *testing.T) {
	l := newLab(t)
	cued := l.protocolFile("task = {cued_maneuver = 'brake', cue_chances = [0, 0.15, 0.85, 1]}\nphases = [{role = 'train', duration_s = 30}]")
	l.run("run", "s", "--headless", "--no-fit", "--driver", "sim:reflex", "--protocol", cued)
	l.run("check")
	if _, ticks := l.recorded("s"); !ticks[0][0].State.Cue.Shown {
		t.Errorf("the first tick is %+v", ticks[0][0])
	}
}
