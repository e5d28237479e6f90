package irl

import (
	"cmp"

	"gonum.org/v1/gonum/stat"

	"tailgate/irl/internal/refuse"
	"tailgate/sim"
)

// Scale is the size of one person's driving in the train phase. The scaled features are measured in these units.
type Scale struct {
	MeanGapM           float64 `json:"mean_gap_m"`
	MeanSpeedMps       float64 `json:"mean_speed_mps"`
	RelativeSpeedSDMps float64 `json:"relative_speed_sd_mps"`
	AccelSDMps2        float64 `json:"accel_sd_mps2"`
}

var (
	// studyScale is about that of the 2017 study's participants, for whom the features' constants were chosen.
	studyScale = Scale{MeanGapM: 17, MeanSpeedMps: 31, RelativeSpeedSDMps: 3, AccelSDMps2: 3.3}
	// leastScale keeps every unit above zero.
	leastScale = Scale{MeanGapM: 2, MeanSpeedMps: 1, RelativeSpeedSDMps: 0.1, AccelSDMps2: 0.05}
)

// scaleOf measures some runs of states, one a step.
func scaleOf(runs [][]sim.State) Scale {
	var gaps, speeds, relativeSpeeds, accels []float64
	for _, run := range runs {
		for k, c := range stepControls(run) {
			gaps, speeds = append(gaps, positivePart(run[k].GapM())), append(speeds, run[k].Follower.SpeedMps)
			relativeSpeeds, accels = append(relativeSpeeds, run[k].RelativeSpeedMps()), append(accels, c.AccelMps2)
		}
	}
	return Scale{
		MeanGapM:           max(stat.Mean(gaps, nil), leastScale.MeanGapM),
		MeanSpeedMps:       max(stat.Mean(speeds, nil), leastScale.MeanSpeedMps),
		RelativeSpeedSDMps: max(stat.PopStdDev(relativeSpeeds, nil), leastScale.RelativeSpeedSDMps),
		AccelSDMps2:        max(stat.PopStdDev(accels, nil), leastScale.AccelSDMps2),
	}
}

func (s *Scale) validate() error {
	if s == nil {
		return refuse.Setting("scale", "missing; the scaled features need the driver's mean_gap_m, mean_speed_mps, relative_speed_sd_mps and accel_sd_mps2")
	}
	return cmp.Or(
		sim.Within("scale.mean_gap_m", s.MeanGapM, leastScale.MeanGapM, maxParameter),
		sim.Within("scale.mean_speed_mps", s.MeanSpeedMps, leastScale.MeanSpeedMps, maxParameter),
		sim.Within("scale.relative_speed_sd_mps", s.RelativeSpeedSDMps, leastScale.RelativeSpeedSDMps, maxParameter),
		sim.Within("scale.accel_sd_mps2", s.AccelSDMps2, leastScale.AccelSDMps2, maxParameter),
	)
}
