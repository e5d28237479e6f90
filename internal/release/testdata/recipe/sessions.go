//go:build ignore

// Sessions records the fixture's scripted keyboard and wheel sessions, and those that are cut short.
// It plays the window's part at 50 frames a second of made-up time.
package main

import (
	"context"
	"log"
	"os"
	"time"

	"tailgate/data"
	"tailgate/experiment"
	"tailgate/input"
	"tailgate/sim"
)

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

func main() {
	store := must(data.Open(context.Background(), "study.db"))
	conditions, tiny := string(must(os.ReadFile("conditions.toml"))), string(must(os.ReadFile("tiny.toml")))
	sit(store, experiment.Request{Participant: "k01", Driver: experiment.Keyboard, Protocol: conditions}, 130)
	sit(store, experiment.Request{Participant: "k01", Driver: experiment.Keyboard, Resume: true}, 0)
	sit(store, experiment.Request{Participant: "k02", Driver: experiment.Keyboard, Protocol: tiny}, 150)
	sit(store, experiment.Request{Participant: "Zoë 007", Driver: experiment.Wheel, Protocol: tiny}, 0)
	sit(store, experiment.Request{Participant: "s03", Driver: "sim:close", Protocol: tiny, NoFit: true}, 150)
	must(0, store.Close())
}

// sit closes the window after so many frames of driving, or at the session's end if that is 0.
func sit(store *data.Store, r experiment.Request, quitAfter int) {
	r.Version, r.Say = "0.1.0+b6e757e", log.Printf
	s := must(experiment.Start(context.Background(), store, r))
	now, driven := time.Now(), 0
	for frame := 0; !s.Over(); frame++ {
		now = now.Add(20 * time.Millisecond)
		in := experiment.Input{RefreshPeriod: 20 * time.Millisecond}
		car, _, driving := s.Force()
		if driving {
			driven++
			wanted := 0.15*(car.GapM()-24) + 0.8*car.RelativeSpeedMps()
			in.Keys = input.Keys{Throttle: wanted > 0.4, Brake: wanted < -0.8, Left: car.YRelM() < -0.7, Right: car.YRelM() > 0.7}
			if driven == 100 && !r.Driver.Simulated() {
				in.Buttons = []input.Button{input.Pause}
			}
		} else if time.Sleep(time.Millisecond); frame%10 == 0 && !r.Driver.Simulated() {
			in.Buttons = []input.Button{input.Right, input.Confirm}
		}
		if r.Driver == experiment.Wheel {
			in.Wheel = input.Reading{
				At: now.Add(-3 * time.Millisecond), Connected: true, Trusted: input.Trust{Steer: true, Throttle: true, Brake: true},
				Controls: sim.Controls{WheelRad: 0.002 * float64(driven%100), Throttle: 0.25},
				Raw:      input.RawAxes{Steer: int16(8 * (driven % 100)), Throttle: 16384, Brake: 32767},
			}
		}
		in.Quit = quitAfter > 0 && driven >= quitAfter
		s.Update(now, in)
	}
	must(0, s.Close())
}
