package singlestep

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strconv"

	"tailgate/irl/internal/refuse"
)

// File is a demonstrations file as encoding/json reads and writes it. Its lists stay undecoded,
// since their depth depends on whether the cost is known.
type File struct {
	Lower json.RawMessage `json:"lower"`
	Upper json.RawMessage `json:"upper"`
	Demos []fileDemo      `json:"demos"`
}

type fileDemo struct {
	Control  json.RawMessage `json:"control"`
	Cost     json.RawMessage `json:"cost"`
	Gradient json.RawMessage `json:"gradient"`
}

// longestList bounds any list of controls, outcomes or features.
const longestList = max(MaxControls, MaxProducts)

// axis is one level of a nested list.
type axis struct {
	length int
	per    string
}

// Problem checks the file's shapes and numbers. A mistake is a [*tailgate/sim.SettingError] with a key such as demos[3].cost[1].
// The first demonstration's cost sets the numbers of outcomes and features.
func (f File) Problem() (Problem, error) {
	var p Problem
	lower, err := decodeList("lower", f.Lower, perControl)
	if err != nil {
		return p, err
	}
	if err := validateControls(len(lower)); err != nil {
		return p, err
	}
	controls := axis{len(lower), perControl}
	if p.Lower, err = appendNumbers(nil, "lower", f.Lower, controls); err != nil {
		return p, err
	}
	if p.Upper, err = appendNumbers(nil, "upper", f.Upper, controls); err != nil {
		return p, err
	}
	if len(f.Demos) == 0 {
		return p, refuse.Setting("demos", "missing or empty; give a list of demonstrations, each with control, cost and gradient")
	}
	costShape, err := shapeOfCost(f.Demos[0].Cost)
	if err != nil {
		return p, err
	}
	p.Outcomes, p.Features = costShape[0].length, 1
	if len(costShape) > 1 {
		p.Features = costShape[1].length
	}
	if err := p.validate(len(f.Demos)); err != nil {
		return p, err
	}
	p.Demos = make([]Demo, len(f.Demos))
	for i, raw := range f.Demos {
		if p.Demos[i], err = raw.decode(fmt.Sprintf("demos[%d].", i), costShape, controls); err != nil {
			return p, err
		}
	}
	return p, nil
}

func shapeOfCost(cost json.RawMessage) ([]axis, error) {
	outcomes, err := decodeList("demos[0].cost", cost, perOutcome)
	if err != nil {
		return nil, err
	}
	shape := []axis{{len(outcomes), perOutcome}}
	if len(outcomes) > 0 && bytes.HasPrefix(outcomes[0], []byte("[")) {
		features, err := decodeList("demos[0].cost[0]", outcomes[0], perFeature)
		return append(shape, axis{len(features), perFeature}), err
	}
	return shape, nil
}

func (f fileDemo) decode(prefix string, costShape []axis, controls axis) (d Demo, err error) {
	if d.Control, err = appendNumbers(nil, prefix+"control", f.Control, controls); err != nil {
		return d, err
	}
	if d.Cost, err = appendNumbers(nil, prefix+"cost", f.Cost, costShape...); err != nil {
		return d, err
	}
	gradient, err := appendNumbers(nil, prefix+"gradient", f.Gradient, append(slices.Clip(costShape), controls)...)
	d.Gradient = slices.Collect(slices.Chunk(gradient, controls.length))
	return d, err
}

func decodeList(key string, raw json.RawMessage, per string) ([]json.RawMessage, error) {
	if len(raw) == 0 {
		return nil, refuse.Setting(key, "missing; give a list with one entry for each %s", per)
	}
	// An entry takes many times its own text in memory, and an array makes encoding/json pass over those beyond its end.
	var entries [longestList + 1]json.RawMessage
	if !bytes.HasPrefix(bytes.TrimSpace(raw), []byte("[")) || json.Unmarshal(raw, &entries) != nil {
		return nil, refuse.Setting(key, "found %s; give a list with one entry for each %s", describe(raw), per)
	}
	length := slices.IndexFunc(entries[:], func(entry json.RawMessage) bool { return entry == nil })
	if length < 0 {
		return nil, refuse.Setting(key, "the list has over %d entries, which is the limit; give one for each %s", longestList, per)
	}
	return entries[:length], nil
}

// appendNumbers flattens nested lists of the given shape.
func appendNumbers(numbers []float64, key string, raw json.RawMessage, shape ...axis) ([]float64, error) {
	if len(shape) == 0 {
		number, err := strconv.ParseFloat(string(raw), 64)
		if err != nil || math.Abs(number) > maxMagnitude {
			return nil, refuse.Setting(key, "found %s; give a finite number within ±%g", describe(raw), maxMagnitude)
		}
		return append(numbers, number), nil
	}
	entries, err := decodeList(key, raw, shape[0].per)
	if err != nil {
		return nil, err
	}
	if len(entries) != shape[0].length {
		return nil, wrongLength(key, len(entries), shape[0].length, shape[0].per)
	}
	for i, entry := range entries {
		if numbers, err = appendNumbers(numbers, key+"["+strconv.Itoa(i)+"]", entry, shape[1:]...); err != nil {
			return nil, err
		}
	}
	return numbers, nil
}

func describe(raw json.RawMessage) string {
	switch raw[0] {
	case '[':
		return "a list"
	case '{':
		return "an object"
	case '"':
		return fmt.Sprintf("the text %.30s", raw)
	}
	return fmt.Sprintf("%.30s", raw)
}

// MarshalJSON writes the problem as a demonstrations file.
func (p Problem) MarshalJSON() ([]byte, error) {
	if p.Features == 1 {
		return marshalProblem(p, func(d Demo) ([]float64, [][]float64) { return d.Cost, d.Gradient })
	}
	return marshalProblem(p, func(d Demo) ([][]float64, [][][]float64) {
		return slices.Collect(slices.Chunk(d.Cost, p.Features)), slices.Collect(slices.Chunk(d.Gradient, p.Features))
	})
}

func marshalProblem[Entry any](p Problem, nest func(Demo) ([]Entry, [][]Entry)) ([]byte, error) {
	type demo struct {
		Control  []float64 `json:"control"`
		Cost     []Entry   `json:"cost"`
		Gradient [][]Entry `json:"gradient"`
	}
	demos := make([]demo, len(p.Demos))
	for i, d := range p.Demos {
		demos[i].Control = d.Control
		demos[i].Cost, demos[i].Gradient = nest(d)
	}
	return json.Marshal(struct {
		Lower []float64 `json:"lower"`
		Upper []float64 `json:"upper"`
		Demos []demo    `json:"demos"`
	}{p.Lower, p.Upper, demos})
}
