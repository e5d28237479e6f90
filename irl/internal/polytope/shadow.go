package polytope

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Shadow returns the vertices that make the outline of the polytope's image under x → (across · x, up · x), anticlockwise.
// No point of the image lies further outside that outline than within, which must be positive. It takes two linear programs a vertex.
func (p *Polytope) Shadow(across, up []float64, within float64) [][]float64 {
	direction := func(dx, dy float64) []float64 {
		length := math.Hypot(dx, dy)
		objective := floats.ScaleTo(make([]float64, p.dim), dx/length, across)
		floats.AddScaled(objective, dy/length, up)
		return objective
	}
	var outline [][]float64
	for _, d := range [][2]float64{{1, 0}, {0, 1}, {-1, 0}, {0, -1}} {
		if x := p.Maximise(direction(d[0], d[1])).X; x != nil {
			outline = append(outline, x)
		}
	}
	var done [][]float64
	for len(outline) > 0 {
		from, to := outline[0], outline[min(1, len(outline)-1)]
		if len(outline) == 1 && len(done) > 0 {
			to = done[0]
		}
		dx, dy := floats.Dot(across, to)-floats.Dot(across, from), floats.Dot(up, to)-floats.Dot(up, from)
		if math.Hypot(dx, dy) > sameWithin {
			outward := direction(dy, -dx)
			if x := p.Maximise(outward).X; x != nil && floats.Dot(outward, x) > floats.Dot(outward, from)+within {
				outline = append([][]float64{from, x}, outline[1:]...)
				continue
			}
			done = append(done, from)
		} else if len(outline) == 1 && len(done) == 0 {
			done = append(done, from)
		}
		outline = outline[1:]
	}
	return done
}
