// Package kmeans clusters vectors by Lloyd's algorithm from seeded k-means++ starts.
package kmeans

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	starts    = 3
	maxRounds = 100
)

// Centres returns the k centres with the least squared error among a few starts. The same points always
// give the same centres. It returns nil if there are fewer than k distinct points.
func Centres(points [][]float64, k int) [][]float64 {
	if len(points) < k {
		return nil
	}
	random := rand.New(rand.NewPCG(1, uint64(k)))
	var best [][]float64
	bestError := math.Inf(1)
	for range starts {
		centres := spreadOut(points, k, random)
		if centres == nil {
			return nil
		}
		if squaredError := settle(points, centres); squaredError < bestError {
			best, bestError = centres, squaredError
		}
	}
	return best
}

// spreadOut is k-means++: each new centre is a point drawn in proportion to its squared distance from the others.
func spreadOut(points [][]float64, k int, random *rand.Rand) [][]float64 {
	centres := [][]float64{slices.Clone(points[random.IntN(len(points))])}
	nearest := slices.Repeat([]float64{math.Inf(1)}, len(points))
	cumulative := make([]float64, len(points))
	for len(centres) < k {
		for i, point := range points {
			nearest[i] = min(nearest[i], squaredDistance(point, centres[len(centres)-1]))
		}
		total := floats.CumSum(cumulative, nearest)[len(points)-1]
		if !(total > 0) {
			return nil
		}
		drawn, _ := slices.BinarySearch(cumulative, (1-random.Float64())*total)
		centres = append(centres, slices.Clone(points[drawn]))
	}
	return centres
}

// settle moves the centres until no point changes cluster. Hamerly's bounds skip the points that cannot.
func settle(points, centres [][]float64) (squaredError float64) {
	cluster := make([]int, len(points))
	// margin is a lower bound on how much nearer a point's own centre is than any other.
	margin := make([]float64, len(points))
	for round := range maxRounds {
		changed := round == 0
		for i, point := range points {
			if margin[i] > 0 {
				continue
			}
			nearest, lead := nearestCentre(point, centres)
			changed = changed || nearest != cluster[i]
			cluster[i], margin[i] = nearest, lead
		}
		if !changed {
			break
		}
		moved := recentre(points, cluster, centres)
		farthest := floats.Max(moved)
		for i, c := range cluster {
			margin[i] -= moved[c] + farthest
		}
	}
	for i, point := range points {
		squaredError += squaredDistance(point, centres[cluster[i]])
	}
	return squaredError
}

func nearestCentre(point []float64, centres [][]float64) (nearest int, lead float64) {
	first, second := math.Inf(1), math.Inf(1)
	for c, centre := range centres {
		switch distance := squaredDistance(point, centre); {
		case distance < first:
			nearest, first, second = c, distance, first
		case distance < second:
			second = distance
		}
	}
	return nearest, math.Sqrt(second) - math.Sqrt(first)
}

// recentre moves each centre to its cluster's mean and returns how far each moved.
func recentre(points [][]float64, cluster []int, centres [][]float64) []float64 {
	size := len(points[0])
	sums, counts, moved := make([]float64, len(centres)*size), make([]float64, len(centres)), make([]float64, len(centres))
	for i, point := range points {
		floats.Add(sums[cluster[i]*size:][:size], point)
		counts[cluster[i]]++
	}
	for c, centre := range centres {
		if mean := sums[c*size:][:size]; counts[c] > 0 {
			floats.Scale(1/counts[c], mean)
			moved[c] = math.Sqrt(squaredDistance(mean, centre))
			copy(centre, mean)
		}
	}
	return moved
}

func squaredDistance(a, b []float64) float64 {
	b = b[:len(a)]
	sum := 0.0
	for i, value := range a {
		sum += (value - b[i]) * (value - b[i])
	}
	return sum
}
