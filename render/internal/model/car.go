package model

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"tailgate/sim"
)

// HeightM is the height of the roof.
const HeightM = 1.45

const (
	lengthM      = sim.CarLengthM
	halfWidthM   = sim.CarWidthM / 2
	wheelRadiusM = 0.33
	tyreWidthM   = 0.24
	cabinSideM   = 0.77
)

// BrakeLamps are the middles of the lamps at the tail.
var BrakeLamps = [...]r3.Vec{{X: 0.07, Y: -0.58, Z: 0.81}, {X: 0.07, Y: 0.58, Z: 0.81}}

var (
	axlesM = [...]float64{0.8, 3.38}

	fromBehind = stencil{from: r3.Vec{X: -1}, u: r3.Vec{Y: 1}, v: r3.Vec{Z: 1}}
	fromAhead  = stencil{from: r3.Vec{X: 1}, u: r3.Vec{Y: 1}, v: r3.Vec{Z: 1}}
	fromRight  = stencil{from: r3.Vec{Y: 1}, u: r3.Vec{X: 1}, v: r3.Vec{Z: 1}}
	fromAbove  = stencil{from: r3.Vec{Z: 1}, u: r3.Vec{X: 1}, v: r3.Vec{Y: 1}}
)

// Car returns a saloon that fills exactly the simulation's length and width, on its shadow.
func Car() *Mesh { return build(true) }

// Ghost returns the same car with no shadow and no small markings.
func Ghost() *Mesh { return build(false) }

func build(solid bool) *Mesh {
	m := &Mesh{}
	hull := body()
	marks := lamps(hull)
	if solid {
		m.add(shadow(), nil)
		marks = append(details(hull), marks...)
	}
	treads, hubs := wheels()
	m.add(treads.paired(), nil)
	m.add(slices.Concat(hull, marks), nil)
	m.add(hubs.paired(), nil)
	mirror := loft(Paint,
		ring{2.62, 2.72, 0.05, 0.04, 0.99, 0}.points(0.83, 1), ring{2.61, 2.75, 0.07, 0.04, 1.04, 0}.points(0.83, 1),
		ring{2.62, 2.72, 0.06, 0.04, 1.1, 0}.points(0.83, 1), ring{2.65, 2.69, 0, 0.01, 1.11, 0}.points(0.83, 1))
	m.add(mirror.paired(), nil)
	m.add(cabin(), nil)
	m.add(mirror, func(eye r3.Vec) bool { return eye.Y > cabinSideM })
	m.add(mirror.mirrored(), func(eye r3.Vec) bool { return eye.Y < -cabinSideM })
	return m
}

// ring is a level cut through a solid: a rectangle with bowed ends, which sinks toward the nose by dropM.
type ring struct{ tailM, noseM, halfWidthM, roundM, zM, dropM float64 }

// points goes round the ring, moved sideways by yM, with so many steps to each corner.
func (r ring) points(yM float64, steps int) []r3.Vec {
	var right []r3.Vec
	add := func(x, y float64) {
		right = append(right, r3.Vec{X: x, Y: y, Z: r.zM - r.dropM*math.Pow(max(x, 0)/lengthM, 4)})
	}
	corner := func(step int) (inM, y float64) {
		sin, cos := math.Sincos(math.Pi / 2 * float64(step) / float64(steps))
		return r.roundM * (1 - math.Pow(cos, 0.6)), r.halfWidthM * math.Pow(sin, 0.6)
	}
	for step := 0; step <= steps; step++ {
		inM, y := corner(step)
		add(r.tailM+inM, y)
	}
	for step := 1; step < steps/2; step++ {
		add(r.tailM+r.roundM+(r.noseM-r.tailM-2*r.roundM)*(0.25+0.75*float64(step)/float64(steps/2)), r.halfWidthM)
	}
	for step := steps; step >= 0; step-- {
		inM, y := corner(step)
		add(r.noseM-inM, y)
	}
	all := slices.Clone(right)
	for i := len(right) - 2; i > 0; i-- {
		all = append(all, r3.Vec{X: right[i].X, Y: -right[i].Y, Z: right[i].Z})
	}
	for i := range all {
		all[i].Y += yM
	}
	return all
}

func stack(finish Finish, rings ...ring) skin {
	points := make([][]r3.Vec, len(rings))
	for i, r := range rings {
		points[i] = r.points(0, 6)
	}
	return loft(finish, points...)
}

func body() skin {
	return stack(Paint,
		ring{0.14, lengthM - 0.1, halfWidthM - 0.05, 0.36, 0.22, 0.03},
		ring{0.02, lengthM - 0.01, halfWidthM - 0.01, 0.36, 0.36, 0.05},
		ring{0, lengthM, halfWidthM, 0.36, 0.56, 0.09},
		ring{0.05, lengthM - 0.04, halfWidthM, 0.36, 0.72, 0.13},
		ring{0.07, lengthM - 0.13, halfWidthM - 0.025, 0.36, 0.9, 0.21},
		ring{0.13, lengthM - 0.28, halfWidthM - 0.09, 0.36, 0.985, 0.25},
		ring{0.35, lengthM - 0.6, halfWidthM - 0.35, 0.25, 1.015, 0.25},
		ring{0.7, lengthM - 1, 0, 0.1, 1.02, 0.25})
}

func cabin() skin {
	s := stack(Paint,
		ring{0.52, 3.2, cabinSideM + 0.02, 0.4, 0.985, 0.22},
		ring{0.86, 2.86, 0.715, 0.34, 1.21, 0.08},
		ring{1.16, 2.55, 0.635, 0.28, 1.37, 0},
		ring{1.3, 2.4, 0.54, 0.22, 1.42, 0},
		ring{1.65, 2.1, 0, 0.1, HeightM, 0})
	return slices.Concat(s,
		fromBehind.spray(s, Glass, outline{{-0.6, 1.04}, {0.6, 1.04}, {0.63, 1.08}, {0.53, 1.32}, {0.47, 1.355}, {-0.47, 1.355}, {-0.53, 1.32}, {-0.63, 1.08}}),
		fromBehind.spray(s, HighBrakeLamp, panel(-0.2, 1.315, 0.2, 1.35, 0)),
		fromAhead.spray(s, Glass, outline{{-0.7, 0.94}, {0.7, 0.94}, {0.53, 1.36}, {-0.53, 1.36}}),
		slices.Concat(
			fromRight.spray(s, Glass, outline{{0.98, 1.03}, {2.8, 0.98}, {2.3, 1.34}, {1.42, 1.34}, {1.1, 1.17}}),
			fromRight.spray(s, Trim, panel(1.8, 1.005, 1.89, 1.34, 0))).paired())
}

func lamps(hull skin) skin {
	one := slices.Concat(
		fromBehind.spray(hull, Trim, outline{{0.25, 0.815}, {0.38, 0.728}, {0.85, 0.728}, {0.85, 0.89}, {0.25, 0.89}}),
		fromBehind.spray(hull, TailLamp, outline{{0.3, 0.81}, {0.39, 0.745}, {0.83, 0.745}, {0.83, 0.875}, {0.3, 0.875}}),
		fromBehind.spray(hull, Trim, panel(0, 0.83, 0.26, 0.89, 0)),
		fromAhead.spray(hull, HeadLamp, outline{{0.42, 0.6}, {0.8, 0.62}, {0.82, 0.74}, {0.48, 0.7}}))
	for _, x := range axlesM {
		one = append(one, fromRight.spray(hull, Rubber, circle(x, wheelRadiusM, wheelRadiusM+0.05))...)
	}
	return one.paired()
}

func details(hull skin) skin {
	sides := slices.Concat(
		fromRight.spray(hull, Trim, panel(0.8, 0.15, 3.4, 0.27, 0)),
		fromRight.spray(hull, Seam, panel(1.835, 0.27, 1.85, 0.95, 0)),
		fromRight.spray(hull, Seam, panel(2.85, 0.27, 2.865, 0.9, 0)),
		fromRight.spray(hull, Trim, panel(1.95, 0.8, 2.13, 0.83, 0)),
		fromRight.spray(hull, Trim, panel(1.1, 0.82, 1.28, 0.85, 0)),
		fromAbove.spray(hull, Seam, outline{{3.05, 0.68}, {3.85, 0.5}, {3.85, 0.515}, {3.05, 0.695}}))
	return slices.Concat(sides.paired(),
		fromBehind.spray(hull, Trim, outline{{-0.86, 0.15}, {0.86, 0.15}, {0.86, 0.3}, {0.62, 0.41}, {-0.62, 0.41}, {-0.86, 0.3}}),
		fromBehind.spray(hull, Alloy, panel(0.45, 0.29, 0.65, 0.345, 0.015)).paired(),
		fromBehind.spray(hull, Seam, panel(-0.34, 0.5, 0.34, 0.68, 0.03)),
		fromBehind.spray(hull, Plate, panel(-0.26, 0.535, 0.26, 0.645, 0)),
		fromAhead.spray(hull, Trim, panel(-0.36, 0.52, 0.36, 0.65, 0.04)),
		fromAhead.spray(hull, Trim, panel(-0.66, 0.22, 0.66, 0.38, 0.05)))
}

// wheels returns the right side's. They have no spokes, which at speed would seem to turn backward.
func wheels() (treads, hubs skin) {
	for _, x := range axlesM {
		disc := func(finish Finish, radiusM, y float64) polygon {
			var p polygon
			for _, at := range circle(x, wheelRadiusM, radiusM) {
				p = append(p, Vertex{r3.Vec{X: at[0], Y: y, Z: at[1]}, r3.Vec{X: at[0] - x, Y: y - halfWidthM + tyreWidthM/2, Z: at[1] - wheelRadiusM}, finish})
			}
			return p
		}
		outer, inner := disc(Rubber, wheelRadiusM, halfWidthM), disc(Rubber, wheelRadiusM, halfWidthM-tyreWidthM)
		for i := range outer {
			next := (i + 1) % len(outer)
			treads = append(treads, polygon{outer[i], outer[next], inner[next], inner[i]})
		}
		treads = append(treads, inner)
		hubs = append(hubs, outer, disc(Alloy, 0.225, halfWidthM), disc(Trim, 0.19, halfWidthM), disc(Alloy, 0.13, halfWidthM))
	}
	return treads, hubs
}

// shadow lies evenly round the car, so that it shifts no judgement of where the car is.
func shadow() skin {
	inner := ring{0.1, lengthM - 0.1, halfWidthM - 0.04, 0.36, 0, 0}.points(0, 4)
	outer := ring{-0.3, lengthM + 0.3, halfWidthM + 0.26, 0.7, 0, 0}.points(0, 4)
	up := r3.Vec{Z: 1}
	s := skin{nil}
	for i, p := range inner {
		next := (i + 1) % len(inner)
		s[0] = append(s[0], Vertex{p, up, Shadow})
		s = append(s, polygon{{p, up, Shadow}, {inner[next], up, Shadow}, {outer[next], up, ShadowRim}, {outer[i], up, ShadowRim}})
	}
	return s
}
