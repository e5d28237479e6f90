package singlestep_test

import (
	"fmt"
	"log"

	"tailgate/irl/singlestep"
)

// A baker decides how much to bake for a day that turns out either quiet or busy, and pays for the squared miss.
// She guards against any chance of a busy day from 0.2 to 0.6. Two of her decisions give that away.
func Example() {
	setting := singlestep.Setting{Lower: []float64{0}, Upper: []float64{10}, Outcomes: 2, Features: 1}
	baker := singlestep.Hull{{0.8, 0.2}, {0.4, 0.6}}
	day := func(quiet, busy, busyWages float64) singlestep.CostFunc {
		return func(baked []float64) ([]float64, [][]float64) {
			over, short := baked[0]-quiet, baked[0]-busy
			return []float64{over * over, short*short + busyWages}, [][]float64{{2 * over}, {2 * short}}
		}
	}

	pruner, err := singlestep.NewPruner(setting, singlestep.Tolerances{})
	if err != nil {
		log.Fatal(err)
	}
	for _, cost := range []singlestep.CostFunc{day(2, 6, 20), day(3, 5, -20)} {
		decision, err := singlestep.BestAction(baker, setting.Lower, setting.Upper, cost)
		if err != nil {
			log.Fatal(err)
		}
		if err := pruner.Add(decision.Demo); err != nil {
			log.Fatal(err)
		}
		vertices, _ := pruner.Vertices()
		fmt.Printf("she bakes %.2f, so her envelope is within %.2f\n", decision.Control[0], vertices)
	}

	predicted, err := singlestep.BestAction(pruner, setting.Lower, setting.Upper, day(1, 9, 50))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("next she will bake %.2f\n", predicted.Control[0])
	// Output:
	// she bakes 4.40, so her envelope is within [[0.40 0.60] [1.00 0.00]]
	// she bakes 3.40, so her envelope is within [[0.40 0.60] [0.80 0.20]]
	// next she will bake 5.80
}
