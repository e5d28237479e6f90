package polytope

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/convex/lp"
)

func normalVector(dim int, random *rand.Rand) []float64 {
	v := make([]float64, dim)
	for i := range v {
		v[i] = random.NormFloat64()
	}
	return v
}

// randomCuts pass at most depth beyond the simplex's centre, which a negative least cuts off.
func randomCuts(dim, count int, least, depth float64, random *rand.Rand) []Halfspace {
	cuts := make([]Halfspace, count)
	for i := range cuts {
		normal := normalVector(dim, random)
		cuts[i] = Halfspace{normal, floats.Sum(normal)/float64(dim) + least + depth*random.Float64()}
	}
	return cuts
}

// degenerateCuts have small whole normals and pass through or near the centre, so that many repeat, oppose or meet in one vertex.
func degenerateCuts(dim, count int, random *rand.Rand) []Halfspace {
	cuts := make([]Halfspace, count)
	for i := range cuts {
		normal := make([]float64, dim)
		scale := math.Pow(10, float64(random.IntN(41)-20))
		for j := range normal {
			normal[j] = float64(random.IntN(3) - 1)
		}
		offset := (floats.Sum(normal) + float64(random.IntN(4))/2) / float64(dim)
		floats.Scale(scale, normal)
		cuts[i] = Halfspace{normal, scale * offset}
	}
	return cuts
}

func support(points [][]float64, direction []float64) float64 {
	best := math.Inf(-1)
	for _, x := range points {
		best = max(best, floats.Dot(x, direction))
	}
	return best
}

func gonumMaximum(cuts []Halfspace, objective []float64) (float64, error) {
	dim := len(objective)
	a, b, c := mat.NewDense(len(cuts)+1, dim+len(cuts), nil), make([]float64, len(cuts)+1), make([]float64, dim+len(cuts))
	for i, h := range cuts {
		copy(a.RawRowView(i), h.Normal)
		a.Set(i, dim+i, 1)
		b[i] = h.Offset
	}
	floats.AddConst(1, a.RawRowView(len(cuts))[:dim])
	b[len(cuts)] = 1
	floats.ScaleTo(c[:dim], -1, objective)
	least, _, err := lp.Simplex(c, a, b, 1e-10, nil)
	return -least, err
}

func TestMaximumAgreesWithGonum(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	empty := 0
	for trial := range 400 {
		dim := 2 + random.IntN(9)
		cuts, objective := randomCuts(dim, 1+random.IntN(15), -0.15, 0.4, random), normalVector(dim, random)
		got := Simplex(dim, cuts...).Maximise(objective)
		want, err := gonumMaximum(cuts, objective)
		if err != nil {
			empty++
			if got.Status != Infeasible {
				t.Fatalf("trial %d: %+v, but gonum says %v", trial, got, err)
			}
		} else if got.Status != Optimal || math.Abs(got.Bound-want) > 1e-8 || math.Abs(floats.Dot(got.X, objective)-want) > 1e-8 {
			t.Fatalf("trial %d: %+v, want %g", trial, got, want)
		}
	}
	if empty < 20 || empty > 300 {
		t.Errorf("%d of the problems were empty; both kinds should be common", empty)
	}
}

func TestVerticesAndPruningKeepEverySupportValue(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 0))
	for trial := range 600 {
		dim := 1 + random.IntN(6)
		cuts := randomCuts(dim, random.IntN(40), 0, 0.3, random)
		if trial%2 == 0 {
			cuts = degenerateCuts(dim, random.IntN(40), random)
		}
		whole, pruned := Simplex(dim, cuts...), Simplex(dim)
		for _, h := range cuts {
			pruned.Cut(h)
			if err := pruned.DropRedundant(t.Context()); err != nil {
				t.Fatal(err)
			}
		}
		vertices, _ := whole.Vertices(1e6)
		for range 10 {
			direction := normalVector(dim, random)
			want := support(vertices, direction)
			for _, p := range []*Polytope{whole, pruned} {
				if got := p.Maximise(direction); got.Status != Optimal || math.Abs(got.Bound-want) > 1e-8 {
					t.Fatalf("trial %d: %+v, but the vertices give %g", trial, got, want)
				}
			}
		}
		kept := pruned.Halfspaces()
		for i, h := range kept {
			if Simplex(dim, slices.Delete(slices.Clone(kept), i, i+1)...).Implies(h) {
				t.Fatalf("trial %d: halfspace %d is redundant", trial, i)
			}
		}
	}
}

func TestVertexWhereManyFacesMeetIsListedOnce(t *testing.T) {
	// With every entry at most a half, four outcomes give an octahedron, with four faces at each vertex.
	p := Simplex(4)
	for i := range 4 {
		normal := make([]float64, 4)
		normal[i] = 1
		p.Cut(Halfspace{normal, 0.5})
	}
	if vertices, ok := p.Vertices(100); !ok || len(vertices) != 6 {
		t.Errorf("got %v", vertices)
	}
	if _, ok := p.Vertices(5); ok {
		t.Error("the limit was passed over")
	}
}

func TestEmptyPolytope(t *testing.T) {
	p := Simplex(3, Halfspace{[]float64{2, 2, 2}, 1})
	vertices, ok := p.Vertices(10)
	if got := p.Maximise([]float64{1, 0, 0}); got.Status != Infeasible || !ok || len(vertices) > 0 || p.Walk(5, nil) != nil {
		t.Errorf("got %+v and %v", got, vertices)
	}
}

func TestWalkEstimatesTheMeanVertex(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 0))
	p := Simplex(6, randomCuts(6, 30, 0.05, 0.2, random)...)
	mean := func(points [][]float64) []float64 {
		sum := make([]float64, 6)
		for _, x := range points {
			floats.AddScaled(sum, 1/float64(len(points)), x)
		}
		return sum
	}
	vertices, _ := p.Vertices(1e6)
	walked := p.Walk(50000, random)
	if !floats.EqualApprox(mean(walked), mean(vertices), 0.005) || len(Distinct(walked)) != len(vertices) {
		t.Errorf("%v over %d vertices, want %v over %d", mean(walked), len(Distinct(walked)), mean(vertices), len(vertices))
	}
}

func TestShadowHasTheSupportOfTheImage(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 0))
	for trial := range 100 {
		p := Simplex(5, randomCuts(5, 20, 0, 0.2, random)...)
		if trial%2 == 0 {
			p = Simplex(5, degenerateCuts(5, 40, random)...)
		}
		across, up := normalVector(5, random), normalVector(5, random)
		outline := p.Shadow(across, up, 1e-9)
		for angle := 0.0; angle < 2*math.Pi; angle += 0.2 {
			direction := floats.ScaleTo(make([]float64, 5), math.Cos(angle), across)
			floats.AddScaled(direction, math.Sin(angle), up)
			if got, want := support(outline, direction), p.Maximise(direction).Bound; math.Abs(got-want) > 1e-7 {
				t.Fatalf("trial %d: %g, want %g", trial, got, want)
			}
		}
	}
}

func TestLargeDegenerateProgramsEndAtAnOptimum(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 0))
	for trial := range 60 {
		dim := 10 + random.IntN(40)
		objective := make([]float64, dim)
		objective[0] = float64(trial%3 - 1)
		got := Simplex(dim, degenerateCuts(dim, 300, random)...).Maximise(objective)
		if got.Status != Optimal || math.Abs(got.Bound-floats.Dot(objective, got.X)) > 1e-8 {
			t.Fatalf("trial %d: %+v", trial, got)
		}
	}
}
