package irl

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"tailgate/irl/internal/boxmin"
	"tailgate/sim"
)

// idm is Treiber's Intelligent Driver Model on the bumper gap, with exponent 4.
type idm struct {
	HeadwayS       float64 `json:"headway_s"`
	StandstillGapM float64 `json:"standstill_gap_m"`
	AccelMps2      float64 `json:"accel_mps2"`
	BrakingMps2    float64 `json:"braking_mps2"`
}

const idmDesiredSpeedMps = 70

func (m *idm) validate() error {
	if m == nil {
		return nil
	}
	return cmp.Or(
		sim.Within("law.idm.headway_s", m.HeadwayS, 0, maxParameter),
		sim.Within("law.idm.standstill_gap_m", m.StandstillGapM, 0, maxParameter),
		sim.Within("law.idm.accel_mps2", m.AccelMps2, 0.01, maxParameter),
		sim.Within("law.idm.braking_mps2", m.BrakingMps2, 0.01, maxParameter),
	)
}

// idmFrom maps the unit cube onto bounds far wider than usual, which makes the baseline a strong one.
func idmFrom(x []float64) idm {
	return idm{HeadwayS: 2 * x[0], StandstillGapM: 40 * x[1], AccelMps2: 0.3 * math.Pow(8/0.3, x[2]), BrakingMps2: 0.3 * math.Pow(30/0.3, x[3])}
}

func (m idm) acceleration(vehicle sim.Vehicle, s sim.State) float64 {
	const leastGapM = 0.1
	speed := s.Follower.SpeedMps
	closing := speed - s.Leader.VxMps
	desiredGapM := m.StandstillGapM + max(0, speed*m.HeadwayS+speed*closing/(2*math.Sqrt(m.AccelMps2*m.BrakingMps2)))
	accel := m.AccelMps2 * (1 - square(square(speed/idmDesiredSpeedMps)) - square(desiredGapM/max(s.GapM(), leastGapM)))
	return withinPedals(&vehicle, accel)
}

// fitIDM minimises the closed-loop error in x_rel, by a seeded scatter of starts of which the best are polished.
func fitIDM(vehicle sim.Vehicle, runs [][]sim.State) idm {
	const (
		scattered = 400
		polished  = 6
	)
	problem := boxmin.LeastSquares{Low: make([]float64, 4), High: []float64{1, 1, 1, 1}, Step: 1e-5, Rounds: 40}
	problem.Residuals = func(x, out []float64) []float64 {
		m := idmFrom(x)
		for _, run := range runs {
			out = followAlongRoad(run, out, func(s sim.State) float64 { return m.acceleration(vehicle, s) })
		}
		return out
	}
	type candidate struct {
		x     []float64
		error float64
	}
	var scratch []float64
	rate := func(x []float64) candidate {
		scratch = problem.Residuals(x, scratch[:0])
		return candidate{x, floats.Dot(scratch, scratch)}
	}
	better := func(a, b candidate) int { return cmp.Compare(a.error, b.error) }
	random := rand.New(rand.NewPCG(1, 1))
	candidates := make([]candidate, scattered)
	for i := range candidates {
		candidates[i] = rate([]float64{random.Float64(), random.Float64(), random.Float64(), random.Float64()})
	}
	slices.SortStableFunc(candidates, better)
	for i, c := range candidates[:polished] {
		candidates[i] = rate(problem.Minimise(c.x))
	}
	return idmFrom(slices.MinFunc(candidates, better).x)
}

// followAlongRoad drives straight behind the leader of some step states, from the person's first state,
// and appends how far ahead of the person the car is at each step.
func followAlongRoad(run []sim.State, aheadM []float64, accelMps2 func(sim.State) float64) []float64 {
	if len(run) == 0 {
		return aheadM
	}
	car := sim.Follower{XM: run[0].Follower.XM, SpeedMps: run[0].Follower.VxMps()}
	for _, s := range run {
		aheadM = append(aheadM, car.XM-s.Follower.XM)
		s.Follower = car
		car.XM, car.SpeedMps = stepStraight(car.XM, car.SpeedMps, accelMps2(s))
	}
	return aheadM
}

// stepStraight is sim.Follower.Advance for a car that points along the road, without the trigonometry.
func stepStraight(xM, speedMps, accelMps2 float64) (nextXM, nextSpeedMps float64) {
	next := max(0, speedMps+accelMps2*sim.StepS)
	return xM + (speedMps+next)*(sim.StepS/2), next
}

// idmDriver decides once a step, as it did when it was fitted, and steers like the ghost.
type idmDriver struct {
	idm       idm
	steering  Steering
	vehicle   sim.Vehicle
	accelMps2 float64
}

func (d *idmDriver) Drive(s sim.State) sim.Controls {
	if s.Tick%sim.TicksPerStep == 0 {
		d.accelMps2 = d.idm.acceleration(d.vehicle, s)
	}
	return d.vehicle.ControlsFor(d.accelMps2, d.steering.nextSteerRad(s))
}
