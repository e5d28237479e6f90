// Package sample makes up frames for the renderer's tests, benchmarks and gallery.
package sample

import (
	"fmt"
	"math"
	"strings"

	"tailgate/experiment/snapshot"
	"tailgate/sim"
)

// Cameras lists every camera.
var Cameras = []snapshot.Camera{snapshot.DriverSeat, snapshot.Chase, snapshot.Top}

// Following has both cars in the right lane, their bumpers so far apart.
func Following(camera snapshot.Camera, gapM float64) *snapshot.Frame {
	const xM, yM, speedMps = 500, sim.LaneWidthM / 2, 40
	return &snapshot.Frame{
		View: snapshot.View{Camera: camera},
		State: sim.State{
			Follower: sim.Follower{XM: xM, YM: yM, SpeedMps: speedMps},
			Leader:   sim.Leader{XM: xM + gapM + sim.ContactXRelM, YM: yM, VxMps: speedMps},
		},
	}
}

// AddGhost puts a ghost ahead of the follower and to its right.
func AddGhost(f *snapshot.Frame, label string, aheadM, rightM float64) {
	car := f.State.Follower
	car.XM, car.YM = car.XM+aheadM, car.YM+rightM
	f.Ghosts = append(f.Ghosts, snapshot.Ghost{Label: label, Car: car})
}

// AddCue shows a cue whose flash is over.
func AddCue(f *snapshot.Frame, chance float64) {
	f.State.Cue, f.CueAgeS = sim.Cue{Shown: true, Chance: chance}, 1
}

// Predict gives the last ghost so many paths, from hard braking to accelerating.
func Predict(f *snapshot.Frame, paths int) {
	g := &f.Ghosts[len(f.Ghosts)-1]
	g.Guarding = "guarding against: brake"
	total := 0.0
	for i := range paths {
		accelMps2 := -7 + 11*float64(i)/float64(paths-1)
		p := snapshot.Path{Probability: math.Exp(-math.Abs(accelMps2+1.5) / 1.6), Points: []sim.Follower{g.Car}}
		for step := range 15 {
			p.Points = append(p.Points, p.Points[step].Advance(accelMps2*min(1, float64(step+1)/5), 0, sim.StepS))
		}
		total += p.Probability
		g.Paths = append(g.Paths, p)
	}
	for i := range g.Paths {
		g.Paths[i].Probability /= total
	}
}

// Busy is a frame with everything switched on: two ghosts, one of them predicting.
func Busy(camera snapshot.Camera) *snapshot.Frame {
	f := Following(camera, 16)
	f.View.BrakeLights, f.View.Speedometer, f.View.GapDisplay, f.LeaderBraking = true, true, true, true
	f.Status = "test"
	AddCue(f, 0.85)
	AddGhost(f, "p1 rn", 9, -3)
	AddGhost(f, "p1 rs", 1, 0.1)
	Predict(f, 15)
	return f
}

// Gallery returns, by name, a frame for each thing that can be shown.
func Gallery() map[string]*snapshot.Frame {
	all := map[string]*snapshot.Frame{}
	for _, camera := range Cameras {
		add := func(name string, gapM float64) *snapshot.Frame {
			f := Following(camera, gapM)
			all[fmt.Sprintf("%s-%s", camera, name)] = f
			return f
		}
		for _, gapM := range []float64{3, 10, 40} {
			add(fmt.Sprintf("gap%02.0f", gapM), gapM)
		}
		*add("predict", 0) = *Busy(camera)
		for gapM, chance := range map[float64]float64{5: 0.85, 60: 0.15} {
			AddCue(add(fmt.Sprintf("cue-gap%02.0f", gapM), gapM), chance)
		}
		taught := add("cue-new", 0)
		*taught = *Busy(camera)
		taught.CueAgeS, taught.CueCaption, taught.Patch = 0, "The chance that the car ahead brakes next", snapshot.LightPatch
		add("contact", -0.3).Impact = 1
		f := add("ghosts", 14)
		for i, at := range [][2]float64{{9, 0}, {0.4, -0.3}, {12, -3}, {-30, 0}, {30, -3}} {
			AddGhost(f, fmt.Sprintf("p%d", i+1), at[0], at[1])
		}
		f = add("off-road", 6)
		f.State.Follower.YM, f.State.Follower.HeadingRad = 9, -0.7
		f = add("spun", -14)
		f.State.Follower.YM, f.State.Follower.HeadingRad = -1.5, 2.8
		add("alongside", -2).State.Leader.YM = -0.6
		add("countdown", 70).Countdown = 3
	}
	for name, screen := range screens() {
		f := Following(snapshot.Chase, 30)
		f.Screen, f.Status = screen, "train"
		all["screen-"+name] = f
	}
	f := Busy(snapshot.Chase)
	f.Notice = "The ghost is visible"
	f.Timeline = &snapshot.Timeline{
		AtS: 34.5, LengthS: 90, Speed: 0.25, CollisionsAtS: []float64{12, 61},
		Help: "Space pause    ← → scrub    ↑ ↓ speed    , . one frame    Esc close",
	}
	all["screen-replay"] = f
	return all
}

func screens() map[string]*snapshot.Screen {
	const (
		goOn  = "Press Enter to go on"
		brief = "Follow the orange car as closely as you can, and keep to its lane. Do not touch it.\n\n" +
			"Every second and a half it holds its speed, speeds up, brakes or changes lane. It takes no notice of you.\n"
	)
	chart := &snapshot.Chart{Label: "Gap (m)", LengthS: 45, Curves: []snapshot.Curve{{Label: "You"}, {Label: "Your ghost"}}}
	for i := range chart.Curves {
		for tick := range 2700 {
			chart.Curves[i].Values = append(chart.Curves[i].Values, 24+9*math.Sin(float64(tick+50*i)/190)+4*math.Sin(float64(tick*(3+i))/230))
		}
	}
	return map[string]*snapshot.Screen{
		"summary":  {Title: "How you drove", Body: "You kept 0.8 s behind the car ahead.\n\nYour ghost stayed within 3.1 m of you.", Chart: chart, Prompt: goOn},
		"briefing": {Title: "Your task", Body: brief, Prompt: goOn},
		"long":     {Title: "Your task", Body: strings.Repeat(brief+"\n", 9), Prompt: goOn},
		"rest":     {Title: "Rest", Body: "The next drive starts in 24 s."},
		"confirm":  {Title: "End the session?", Body: "What has been driven is kept.", Choices: []string{"Keep driving", "End"}, Prompt: goOn},
		"rating": {
			Title: "How risky did that drive feel?", Choices: strings.Fields("1 2 3 4 5 6 7"), Selected: 4,
			LowLabel: "Not at all", HighLabel: "Extremely", Prompt: goOn,
		},
		"alert": {Title: "The wheel is unplugged", Body: "Please call the experimenter. Nothing has been lost.", Alert: true, Prompt: goOn},
		"gauges": {Title: "Wheel", Body: "Turn the wheel and press each pedal.", Prompt: goOn, Gauges: []snapshot.Gauge{
			{Label: "Steering", Value: -0.4, Centred: true, Reading: "-180°"}, {Label: "Throttle", Value: 0.7, Reading: "70 %"}, {Label: "Brake", Reading: "0 %"},
		}},
		"scripts": {Title: "Zoë · Ελένη · Юлия", Prompt: goOn, Body: "Hãy bám theo chiếc xe phía trước.\n\n" +
			"前の車にできるだけ近づいて走ってください。ただし、ぶつからないように注意してください。\n\n" +
			"اتبع السيارة التي أمامك لمدة 90 ثانية ثم اضغط Enter للمتابعة.\n\nיש לנסוע אחרי המכונית במשך 90 שניות."},
	}
}
