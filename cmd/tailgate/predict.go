package main

import (
	"github.com/spf13/cobra"

	"tailgate/experiment/analysis"
	"tailgate/irl"
)

func init() { commands = append(commands, newPredictCommand) }

type predictJSON struct {
	Predictions []irl.Prediction `json:"predictions"`
}

func newPredictCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:     "predict MODEL.json SITUATIONS.json",
		GroupID: groupAnalysis,
		Short:   "Print a model's action costs and probabilities, as JSON",
		Long: `Print, for each situation, the risk-adjusted cost of each first-stage action and its probability,
which is proportional to exp(-β cost). 'tailgate export' writes model files. A situation looks like

  {"follower": {"x": 0, "y": 1.5, "heading": 0, "speed": 40, "steer": 0, "acceleration": 0},
   "leader": {"x": 20, "vx": 38, "y": 1.5, "vy": 0, "ay": 0}, "maneuver": "brake", "lane": 1}

and SITUATIONS.json is a list of them.`,
		Example: "  tailgate predict export/models/p01.rs.json situations.json",
		Args:    cobra.ExactArgs(2),
		RunE:    func(_ *cobra.Command, paths []string) error { return a.predict(paths[0], paths[1]) },
	}
	cmd.Flags().Bool("json", true, "print the result as JSON, which this command always does")
	return cmd
}

func (a *app) predict(modelPath, situationsPath string) error {
	m, modelWarning, err := analysis.ReadModelFile(modelPath)
	if err != nil {
		return err
	}
	situations, warnings, err := analysis.ReadSituationsFile(situationsPath, m)
	if err != nil {
		return err
	}
	for _, warning := range append(warnings, modelWarning) {
		if warning != "" {
			a.warnf("warning: %s", warning)
		}
	}
	predictor, err := irl.NewPredictor(m)
	if err != nil {
		return err
	}
	result := predictJSON{Predictions: make([]irl.Prediction, len(situations))}
	for i, s := range situations {
		result.Predictions[i] = predictor.Predict(s)
	}
	return printJSON(a.stdout, result)
}
