package irl

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"tailgate/irl/internal/kmeans"
)

// maxLibraryWindows thins out the windows of very long train phases. Neighbouring windows are nearly alike.
const maxLibraryWindows = 6000

// newLibrary clusters every sliding window of the controls, and sorts the actions from hardest braking up.
// Without steering the actions hold acceleration alone.
func newLibrary(runs []Action, steps, size int, withSteering bool) ([]Action, error) {
	width, total := 1, 0
	if withSteering {
		width = 2
	}
	for _, run := range runs {
		total += len(run)
	}
	var windows [][]float64
	for _, run := range runs {
		flat := make([]float64, 0, width*len(run))
		for _, c := range run {
			flat = append(flat, []float64{c.AccelMps2, c.SteerRateRadps}[:width]...)
		}
		for start := 0; start+steps <= len(run); start += 1 + total/maxLibraryWindows {
			windows = append(windows, flat[start*width:][:steps*width])
		}
	}
	centres := kmeans.Centres(windows, size)
	if centres == nil {
		return nil, fmt.Errorf("the train phase holds fewer than %d different stretches of driving; record more or use a smaller library", size)
	}
	library := make([]Action, size)
	for a, centre := range centres {
		library[a] = make(Action, steps)
		for k := range library[a] {
			library[a][k].AccelMps2 = centre[k*width]
			if withSteering {
				library[a][k].SteerRateRadps = centre[k*width+1]
			}
		}
	}
	slices.SortStableFunc(library, func(a, b Action) int { return cmp.Compare(a.meanAccelMps2(), b.meanAccelMps2()) })
	return library, nil
}

// newRepertoire is the risk tests' first library: the actions of the segments themselves, with the easing taken out.
// A library of sliding windows also holds actions that start midway through a segment, which nobody chooses at its start.
// They do a forecast no harm, but a risk test would fit an envelope to explain why they are never chosen.
func newRepertoire(segments []segment, size int) ([]Action, error) {
	chosen := make([]Action, len(segments))
	for i, s := range segments {
		chosen[i] = s.controls.uneased(s.Last)
	}
	library := distinctActions(chosen, size+1)
	if len(library) > size {
		clustered, err := newLibrary(chosen, len(chosen[0]), size, false)
		if err != nil {
			return nil, err
		}
		library = distinctActions(clustered, size)
	}
	return library, nil
}

// distinctActions returns up to most of the actions, passing over near copies, which would double an action's odds.
func distinctActions(actions []Action, most int) []Action {
	const alikeMps2 = 0.2
	var distinct []Action
	for _, action := range actions {
		alike := func(other Action) bool { return action.squaredDistance(other) < float64(len(action))*square(alikeMps2) }
		if len(distinct) < most && !slices.ContainsFunc(distinct, alike) {
			distinct = append(distinct, action)
		}
	}
	return distinct
}

// squaredDistance is unscaled, as in the paper, so acceleration all but decides it. It runs over the receiver's steps.
func (a Action) squaredDistance(other Action) float64 {
	distance := 0.0
	for k, c := range a {
		distance += square(c.AccelMps2-other[k].AccelMps2) + square(c.SteerRateRadps-other[k].SteerRateRadps)
	}
	return distance
}

func (a Action) meanAccelMps2() float64 {
	sum := 0.0
	for _, c := range a {
		sum += c.AccelMps2
	}
	return sum / float64(len(a))
}

func nearestAction(library []Action, controls Action) int {
	nearest, least := 0, math.Inf(1)
	for a, action := range library {
		if distance := action.squaredDistance(controls); distance < least {
			nearest, least = a, distance
		}
	}
	return nearest
}

func square(x float64) float64 { return x * x }
