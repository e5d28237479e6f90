//go:build ignore

// Ghosts prints where each of s01's model files drives on a course of its own task, once a second.
package main

import (
	"encoding/json"
	"log"
	"os"

	"tailgate/experiment/analysis"
	"tailgate/irl"
	"tailgate/sim"
)

type behaviour struct {
	Ghost, Simulated, Forecast []sim.Follower
}

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

func main() {
	all := map[string]behaviour{}
	for _, name := range irl.ModelNames() {
		m, _, err := analysis.ReadModelFile("export/models/s01." + name + ".json")
		must(0, err)
		course := sim.NewCourse(*m.Task, sim.Script{0, 1, 2, 2, 3, 1, 2, 2, 2, 0, 1, 3})
		ghost := course.Run(must(irl.NewGhost(m, *m.Task))).States
		simulated := course.Run(must(irl.NewSimulatedDriver(m, *m.Task, 1))).States
		b := behaviour{Forecast: must(irl.NewPredictor(m)).Outlook(ghost[318], ghost[312]).Mean}
		for tick := 0; tick < len(ghost); tick += sim.TicksPerSecond {
			b.Ghost, b.Simulated = append(b.Ghost, ghost[tick].Follower), append(b.Simulated, simulated[tick].Follower)
		}
		all[name] = b
	}
	must(0, json.NewEncoder(os.Stdout).Encode(all))
}
