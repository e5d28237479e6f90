package importer

import (
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"tailgate/data"
	"tailgate/data/importer/internal/matfile/mattest"
	"tailgate/data/internal/expect"
	"tailgate/internal/files"
	"tailgate/sim"
)

// variables are those of both files of a pair.
type variables map[string][]float64

// asInTheStudy records a drive as the 2017 simulator did: late, on its own clock, and starting with frames from the run before.
func asInTheStudy(trace sim.Trace) variables {
	const lagS, frameS = 0.27, 0.0167
	v := variables{}
	for i := 0; lagS+float64(i)*frameS < float64(len(trace.States)-2)*sim.TickS; i++ {
		timeS := lagS + float64(i)*frameS
		s, soon := stateAt(trace, timeS), stateAt(trace, timeS+1e-5)
		if i < 3 {
			s.Follower.XM, s.Leader.XM, s.Follower.SpeedMps = s.Follower.XM-5, s.Leader.XM-14, 7
		}
		f := s.Follower
		for name, value := range map[string]float64{"dt": float64(i) * frameS, "x_f": f.XM - 140, "y_f": 3 - f.YM, "vx_f": f.VxMps(), "vy_f": -f.VyMps(),
			"ax_f": (soon.Follower.VxMps() - f.VxMps()) / 1e-5, "ay_f": -(soon.Follower.VyMps() - f.VyMps()) / 1e-5, "x_l": s.Leader.XM - 140} {
			v[name] = append(v[name], value)
		}
	}
	for tick := sim.TicksPerStep; tick <= len(trace.States); tick += sim.TicksPerStep {
		l := stateAt(trace, float64(tick)*sim.TickS).Leader
		v["state_robot"] = append(v["state_robot"], l.XM, l.VxMps, l.YM, l.VyMps, l.AyMps2)
	}
	for _, span := range maneuverSpans(trace) {
		v["js_noise"] = append(v["js_noise"], float64(span[0].Maneuver))
	}
	return v
}

func (v variables) files() (frames, script []byte) {
	w := mattest.Little
	frames = w.File()
	for _, name := range slices.Sorted(maps.Keys(v)) {
		if name != "state_robot" && name != "js_noise" {
			frames = append(frames, w.Doubles(name, 1, v[name])...)
		}
	}
	return frames, w.File(w.Doubles("state_robot", 5, v["state_robot"]), w.Doubles("js_noise", 1, v["js_noise"]))
}

func (v variables) save(t testing.TB, folder, name string) string {
	frames, script := v.files()
	save(t, folder, scriptPrefix+name+".mat", string(script))
	return save(t, folder, framesPrefix+name+".mat", string(frames))
}

func TestAStudyPairIsAlignedByItsOwnClock(t *testing.T) {
	truth := driven(sim.StudyTask(), 12)
	v := asInTheStudy(truth)
	v["vx_f"][500], v["vx_f"][501] = 14, 16
	r := read(t, v.save(t, t.TempDir(), "p1_train"))
	expect.NoError(t, r.err)
	wantNear(t, r.states(), truth, 1)
	if first := r.states()[0]; first.Tick > 24 || math.Abs(first.Follower.XM-truth.States[first.Tick].Follower.XM) > 0.01 {
		t.Errorf("it starts with %+v", first)
	}
	if len(r.warnings) != 1 || !strings.Contains(r.warnings[0], "frame 501") {
		t.Errorf("got %q", r.warnings)
	}
}

func TestAFolderIsReadInOrderWithoutItsFolders(t *testing.T) {
	folder, v := t.TempDir(), asInTheStudy(driven(sim.StudyTask(), 2))
	expect.NoError(t, os.Mkdir(filepath.Join(folder, "Inference"), 0o700))
	for _, name := range []string{"p10_test", "p10_train", "p2_train"} {
		v.save(t, folder, name)
	}
	v.save(t, filepath.Join(folder, "Inference"), "p3_train")
	expect.NoError(t, os.Remove(v.save(t, folder, "p4_test")))
	r := read(t, folder, filepath.Join(folder, scriptPrefix+"p2_train.mat"))
	expect.Error(t, r.err, "robot_data_10Hz_p4_test.mat: its partner file human_robot_data_p4_test.mat is missing")
	var got []string
	for _, item := range r.items {
		got = append(got, item.Session.Participant+" "+string(item.Recordings[0].Attempt.Role))
	}
	if !slices.Equal(got, []string{"p2 train", "p10 train", "p10 test"}) {
		t.Errorf("got %q", got)
	}
}

func TestFaultsInAStudyPairNameTheirPlace(t *testing.T) {
	truth := driven(sim.StudyTask(), 6)
	for message, spoil := range map[string]func(variables){
		"data_p1_test.mat: y_f(101) is NaN":        func(v variables) { v["y_f"][100] = math.NaN() },
		"10Hz_p1_test.mat: state_robot(8) is +Inf": func(v variables) { v["state_robot"][7] = math.Inf(1) },
		"frame 101, dt(101): time runs backwards":  func(v variables) { v["dt"][100] = 1 },
		"js_noise(2) is 7":                         func(v variables) { v["js_noise"][1] = 7 },
		"state_robot is 5 by 90, but 5 maneuvers":  func(v variables) { v["js_noise"] = v["js_noise"][1:] },
		"vy_f is 1 by 99; it must be a vector":     func(v variables) { v["vy_f"] = v["vy_f"][:99] },
		"there is no variable x_l":                 func(v variables) { delete(v, "x_l") },
		"check that the two files belong together": func(v variables) {
			v["state_robot"] = asInTheStudy(driven(protocolNamed("night").Conditions["night"].Task, 6))["state_robot"]
		},
		"frame 101, dt(101): there is a gap from 1.6533 to": func(v variables) {
			for name := range v {
				if name != "state_robot" && name != "js_noise" {
					v[name] = slices.Delete(v[name], 100, 130)
				}
			}
		},
	} {
		v := asInTheStudy(truth)
		spoil(v)
		r := read(t, v.save(t, t.TempDir(), "p1_test"))
		if expect.Error(t, r.err, message); r.items != nil {
			t.Errorf("%s: something was read", message)
		}
	}
}

const study2017 = "../../../shared/study2017"

func TestThe2017RecordingsMatchWhatTheirAuthorsPublished(t *testing.T) {
	if !files.Exists(study2017) {
		t.Skip("the 2017 study is not in ../shared/study2017")
	}
	store := newStore(t)
	r := read(t, filepath.Join(study2017, "recordings"))
	if r.into(t, store) != 12 || r.into(t, store) != 0 {
		t.Fatal("each of twelve recordings should be added once")
	}
	for id, wantM := range map[string]float64{"p1": 21.7, "p2": 28.9, "p3": 14.3, "p4": 11.8, "p5": 13.5, "p9": 25.8} {
		traces, _, err := store.Traces(t.Context(), data.Subject{Participant: id}, data.RoleTest)
		expect.NoError(t, err)
		meanM, analysed := 0.0, traces[0].AfterWarmUp()
		for _, s := range analysed {
			meanM += s.XRelM() / float64(len(analysed))
		}
		if math.Abs(meanM-wantM) > 0.2 {
			t.Errorf("%s: mean x_rel is %.2f m, want %.1f", id, meanM, wantM)
		}
		wantPublishedStates(t, id, traces[0])
	}
}

// wantPublishedStates finds the leader exactly, and the follower by position, since the authors set their lag by hand.
func wantPublishedStates(t *testing.T, id string, trace sim.Trace) {
	var situations []struct {
		Follower sim.Follower
		Leader   sim.Leader
	}
	expect.NoError(t, json.Unmarshal(expect.Must(os.ReadFile(filepath.Join(study2017, "published", id, "test.json"))), &situations))
	var speedOff, headingOff, steerOff, yOff float64
	for i, want := range situations {
		if !slices.ContainsFunc(trace.States, func(s sim.State) bool {
			l, w := s.Leader, want.Leader
			return max(math.Abs(l.XM-w.XM), math.Abs(l.VxMps-w.VxMps), math.Abs(l.YM-w.YM), math.Abs(l.VyMps-w.VyMps), math.Abs(l.AyMps2-w.AyMps2)) < 1e-6
		}) {
			t.Errorf("%s: no leader like that of situation %d", id, i)
		}
		got := trace.States[slices.IndexFunc(trace.States, func(s sim.State) bool { return s.Follower.XM > want.Follower.XM-0.2 })].Follower
		n, w := float64(len(situations)), want.Follower
		speedOff, yOff = speedOff+math.Abs(got.SpeedMps-w.SpeedMps)/n, yOff+math.Abs(got.YM-w.YM)/n
		headingOff, steerOff = headingOff+math.Abs(got.HeadingRad-w.HeadingRad)/n, steerOff+math.Abs(got.SteerRad-w.SteerRad)/n
	}
	if speedOff > 0.02 || yOff > 0.002 || headingOff > 1e-4 || steerOff > 2e-5 {
		t.Errorf("%s: on average speed is off by %.2g, y by %.2g, heading by %.2g and steer by %.2g", id, speedOff, yOff, headingOff, steerOff)
	}
}

func FuzzStudyPair(f *testing.F) {
	frames, script := asInTheStudy(driven(sim.StudyTask(), 1)).files()
	f.Add(frames, script)
	folder := f.TempDir()
	f.Fuzz(func(t *testing.T, frames, script []byte) {
		save(t, folder, scriptPrefix+"p1_test.mat", string(script))
		wantSound(t, read(t, save(t, folder, framesPrefix+"p1_test.mat", string(frames))))
	})
}

func BenchmarkImportMAT(b *testing.B) {
	for _, maneuvers := range []int{60, 600} {
		b.Run(fmt.Sprint(maneuvers, " maneuvers"), func(b *testing.B) {
			path := asInTheStudy(driven(sim.StudyTask(), maneuvers)).save(b, b.TempDir(), "p1_train")
			b.SetBytes(expect.Must(os.Stat(path)).Size())
			for b.Loop() {
				read(b, path).into(b, newStore(b))
			}
		})
	}
}
