package sim

import "math"

// Both cars have the same body, but their reference points sit at different places in it.
const (
	CarLengthM = 4.2
	CarWidthM  = 1.8
	WheelbaseM = 3.476
	// FollowerNoseM is how far the follower's front bumper is ahead of its reference point.
	FollowerNoseM = 1.7
	// LeaderTailM is how far the leader's rear bumper is behind its reference point.
	LeaderTailM = 0.8
	// ContactXRelM is x_rel when the bumpers touch.
	ContactXRelM = FollowerNoseM + LeaderTailM
)

// Follower is the participant's car, a kinematic "simple car".
type Follower struct {
	XM         float64 `json:"x"`
	YM         float64 `json:"y"`
	HeadingRad float64 `json:"heading"` // positive toward +y
	SpeedMps   float64 `json:"speed"`
	SteerRad   float64 `json:"steer"` // of the road wheels; positive turns left
}

// VxMps is the follower's speed along the road.
func (f Follower) VxMps() float64 { return f.SpeedMps * math.Cos(f.HeadingRad) }

// VyMps is the follower's speed across the road.
func (f Follower) VyMps() float64 { return f.SpeedMps * math.Sin(f.HeadingRad) }

// Advance takes one second-order Taylor step with the inputs held. The car never reverses.
func (f Follower) Advance(accelMps2, steerRateRadps, durationS float64) Follower {
	accelMps2 = max(accelMps2, -f.SpeedMps/durationS)
	sin, cos := math.Sincos(f.HeadingRad)
	tan := math.Tan(f.SteerRad)
	yawRate := -f.SpeedMps * tan / WheelbaseM
	yawAccel := -(accelMps2*tan + f.SpeedMps*(1+tan*tan)*steerRateRadps) / WheelbaseM
	halfSquare := durationS * durationS / 2
	return Follower{
		XM:         f.XM + f.SpeedMps*cos*durationS + (accelMps2*cos-f.SpeedMps*sin*yawRate)*halfSquare,
		YM:         f.YM + f.SpeedMps*sin*durationS + (accelMps2*sin+f.SpeedMps*cos*yawRate)*halfSquare,
		HeadingRad: f.HeadingRad + yawRate*durationS + yawAccel*halfSquare,
		SpeedMps:   max(0, f.SpeedMps+accelMps2*durationS),
		SteerRad:   f.SteerRad + steerRateRadps*durationS,
	}
}

// Leader is the erratic car: a double integrator along the road and a triple integrator across it.
type Leader struct {
	XM     float64 `json:"x"`
	VxMps  float64 `json:"vx"`
	YM     float64 `json:"y"`
	VyMps  float64 `json:"vy"`
	AyMps2 float64 `json:"ay"`
}

// Advance takes one exact step with the input held.
func (l Leader) Advance(in LeaderInput, durationS float64) Leader {
	t := durationS
	return Leader{
		XM:     l.XM + l.VxMps*t + in.AccelMps2*t*t/2,
		VxMps:  l.VxMps + in.AccelMps2*t,
		YM:     l.YM + l.VyMps*t + l.AyMps2*t*t/2 + in.LateralJerkMps3*t*t*t/6,
		VyMps:  l.VyMps + l.AyMps2*t + in.LateralJerkMps3*t*t/2,
		AyMps2: l.AyMps2 + in.LateralJerkMps3*t,
	}
}
