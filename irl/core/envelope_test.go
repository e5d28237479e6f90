package core

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/convex/lp"
	"pgregory.net/rapid"
)

// drawVector draws from a grid, so that ties and degenerate corners come up often.
func drawVector(t *rapid.T, label string, n int, low, high float64) []float64 {
	const steps = 40
	vector := make([]float64, n)
	for i := range vector {
		vector[i] = low + (high-low)*float64(rapid.IntRange(0, steps).Draw(t, label))/steps
	}
	return vector
}

func drawEnvelope(t *rapid.T) Envelope {
	n := rapid.IntRange(2, 6).Draw(t, "outcomes")
	centre := drawVector(t, "centre", n, 0.02, 1)
	if faces := rapid.IntRange(0, 3).Draw(t, "faces"); faces > 0 && n <= 4 {
		normals := make([][]float64, faces)
		for j := range normals {
			normals[j] = drawVector(t, "normal", n, -1, 1)
		}
		family, err := newNormalsFamily(normals, n)
		if err != nil {
			t.Fatal(err)
		}
		return family.envelope(slices.Concat(centre, drawVector(t, "reach", faces, 0.01, 0.99)))
	}
	family := newBoxFamily(n)
	family.apply(slices.Concat(centre, drawVector(t, "reach", 2*n, 0, 1)))
	return Envelope{Lower: family.lower, Upper: family.upper}
}

func TestWorstCaseIsACoherentRiskMeasure(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		const rounding = 1e-8
		e := drawEnvelope(t)
		n := len(e.Lower)
		risk := func(costs []float64) float64 { cost, _ := e.WorstCase(costs); return cost }
		a, b, extra := drawVector(t, "a", n, -5, 5), drawVector(t, "b", n, -5, 5), drawVector(t, "extra", n, 0, 3)
		amount := rapid.Float64Range(0, 10).Draw(t, "amount")
		if risk(floats.AddTo(make([]float64, n), a, extra)) < risk(a)-rounding {
			t.Error("not monotone")
		}
		shifted := slices.Clone(a)
		floats.AddConst(amount, shifted)
		if math.Abs(risk(shifted)-risk(a)-amount) > rounding {
			t.Error("not translation invariant")
		}
		if math.Abs(risk(floats.ScaleTo(make([]float64, n), amount, a))-amount*risk(a)) > rounding {
			t.Error("not positively homogeneous")
		}
		if risk(floats.AddTo(make([]float64, n), a, b)) > risk(a)+risk(b)+rounding {
			t.Error("not subadditive")
		}
	})
}

// solveLP maximises costs · v over the envelope with gonum's simplex method, with a slack for each face.
func solveLP(e Envelope, costs []float64) (float64, error) {
	const ease = 1e-9 // the solver cannot start from an envelope with no interior
	n, faces := len(costs), 2*len(costs)+len(e.Normals)
	rows, limits := mat.NewDense(faces+1, n+faces, nil), make([]float64, faces+1)
	for i := range n {
		rows.Set(i, i, 1)
		rows.Set(n+i, i, -1)
		rows.Set(faces, i, 1)
		limits[i], limits[n+i] = e.Upper[i], -e.Lower[i]
		for j, normal := range e.Normals {
			rows.Set(2*n+j, i, normal[i])
		}
	}
	copy(limits[2*n:], e.Offsets)
	for j := range faces {
		rows.Set(j, n+j, 1)
		limits[j] += ease * float64(1+j)
	}
	limits[faces] = 1
	objective := make([]float64, n+faces)
	floats.ScaleTo(objective[:n], -1, costs)
	least, _, err := lp.Simplex(objective, rows, limits, 1e-12, nil)
	return -least, err
}

func TestWorstCaseMatchesALinearProgram(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		e := drawEnvelope(t)
		costs := drawVector(t, "cost", len(e.Lower), -5, 5)
		want, err := solveLP(e, costs)
		if err != nil {
			t.Fatal(err)
		}
		got, probabilities := e.WorstCase(costs)
		if math.Abs(got-want) > 1e-5 || math.Abs(floats.Dot(probabilities, costs)-got) > 1e-9 || floats.Min(probabilities) < -1e-9 {
			t.Errorf("got %v at %v, want %v", got, probabilities, want)
		}
		overVertices := math.Inf(-1)
		for _, vertex := range e.Vertices() {
			overVertices = max(overVertices, floats.Dot(vertex, costs))
		}
		if math.Abs(overVertices-want) > 1e-4 {
			t.Errorf("the listed vertices reach %v, want %v", overVertices, want)
		}
	})
}

func TestCVaRIsTheMeanOfTheWorstShare(t *testing.T) {
	cost, _ := CVaR([]float64{0.3, 0.3, 0.3, 0.1}, 0.4).WorstCase([]float64{1, 2, 3, 4})
	near(t, "CVaR", cost, (0.1*4+0.3*3)/0.4, 1e-12)
}

func TestEmptyAndMalformedEnvelopesAreRefused(t *testing.T) {
	whole := []float64{1, 1}
	for want, e := range map[string]Envelope{
		"one for each":    {Lower: []float64{0}, Upper: whole},
		"entry 1":         {Lower: []float64{0, math.NaN()}, Upper: whole},
		"lower adds up":   {Lower: []float64{0.6, 0.6}, Upper: whole},
		"one offset":      {Lower: []float64{0, 0}, Upper: whole, Normals: [][]float64{{1, 0}}},
		"raise the offse": {Lower: []float64{0, 0}, Upper: whole, Normals: [][]float64{{1, 0}}, Offsets: []float64{-0.1}},
	} {
		if err := e.Validate(2); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
