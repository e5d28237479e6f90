package main

import (
	"bufio"
	"encoding/json"
	"fmt"

	"github.com/spf13/cobra"

	"tailgate/experiment/analysis"
	"tailgate/irl"
)

func init() { commands = append(commands, newPredictCommand) }

func newPredictCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:     "predict MODEL.json SITUATIONS.json",
		GroupID: groupAnalysis,
		Short:   "Print a model's action costs and probabilities, as JSON",
		Long: `Print, for each situation, the risk-adjusted cost of each first-stage action and its probability,
which is proportional to exp(-β cost). 'tailgate export' writes model files. A situation looks like

  {"follower": {"x": 0, "y": 1.5, "heading": 0, "speed": 40, "steer": 0, "acceleration": 0},
   "leader": {"x": 20, "vx": 38, "y": 1.5, "vy": 0, "ay": 0}, "maneuver": "brake", "lane": 1}

and SITUATIONS.json is a list of them. In a cued task add "cue", the chance on display. For a model
fitted on a real road, give the leader's "acceleration" in place of "maneuver" and "lane".`,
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
	// Each is printed as it is made, since together they are many times the size of the situations.
	out, separator := bufio.NewWriter(a.stdout), ""
	fmt.Fprint(out, "{\n  \"predictions\": [")
	for _, s := range situations {
		text, err := json.MarshalIndent(predictor.Predict(s), "    ", "  ")
		if err != nil {
			return err
		}
		fmt.Fprintf(out, "%s\n    %s", separator, text)
		separator = ","
	}
	fmt.Fprint(out, "\n  ]\n}\n")
	return out.Flush()
}
