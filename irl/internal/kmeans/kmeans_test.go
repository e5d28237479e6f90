package kmeans

import (
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestEachCentreIsTheMeanOfItsNearestPoints(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	points := make([][]float64, 500)
	for i := range points {
		points[i] = []float64{random.NormFloat64(), random.NormFloat64(), random.Float64()}
	}
	centres := Centres(points, 7)
	cluster := make([]int, len(points))
	for i, point := range points {
		cluster[i], _ = nearestCentre(point, centres)
	}
	if moved := recentre(points, cluster, centres); floats.Max(moved) > 1e-12 {
		t.Errorf("the centres were off by %v", moved)
	}
	if !slices.EqualFunc(centres, Centres(points, 7), slices.Equal) {
		t.Error("a second run differs")
	}
}

func TestTooFewDistinctPointsGiveNoCentres(t *testing.T) {
	points := [][]float64{{1}, {1}, {2}, {2}}
	if Centres(points, 3) != nil || len(Centres(points, 2)) != 2 {
		t.Error("two distinct points allow two centres and no more")
	}
}
