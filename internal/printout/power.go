package printout

import (
	"fmt"
	"io"
	"math"
	"strconv"

	"tailgate/irl"
)

// PowerAnalysis is a power analysis with what it was asked.
type PowerAnalysis struct {
	Protocol       string      `json:"protocol"`
	ProtocolTrainS float64     `json:"protocol_train_s"`
	Driver         string      `json:"driver"`
	Drivers        int         `json:"drivers"`
	Seed           uint64      `json:"seed"`
	Lengths        []irl.Power `json:"lengths"`
}

// Minutes writes a time to a tenth of a minute.
func Minutes(seconds float64) string {
	return strconv.FormatFloat(math.Round(seconds/6)/10, 'f', -1, 64)
}

// Power prints a row for each length of train phase and, with cues, a column for each size of study.
func Power(w io.Writer, a PowerAnalysis) error {
	chance := func(value, standardError float64) string {
		return fmt.Sprintf("%.0f %% ± %.0f", 100*value, max(100*standardError, 1))
	}
	header := []string{"train minutes", "segments", "p_neutral rejects", "an envelope fits best"}
	what, advice := "that an envelope fits", "Without cues a better fit does not show an attitude to risk. For a test that can, add --protocol cued."
	if cued := a.Lengths[0].Cues; cued != nil {
		what, advice = "of the verdict 'cautious' for", "Each column is a number of participants. People tire and differ more than these drivers do, so plan for more."
		header = []string{"train minutes", "cues", "caution"}
		for _, study := range cued.Studies {
			header = append(header, fmt.Sprint("n = ", study.Participants))
		}
	}
	rows := [][]string{header}
	for _, power := range a.Lengths {
		row := []string{Minutes(power.TrainS), strconv.Itoa(power.Segments)}
		if power.Cues == nil {
			row = append(row, chance(power.RejectNeutral.Value, power.RejectNeutral.StandardError), chance(power.RiskSensitive.Value, power.RiskSensitive.StandardError))
		} else {
			row = append(row, power.Cues.Caution.String())
			for _, study := range power.Cues.Studies {
				row = append(row, chance(study.Cautious, study.StandardError))
			}
		}
		if power.TrainS == a.ProtocolTrainS {
			row = append(row, "the protocol's own")
		}
		rows = append(rows, row)
	}
	fmt.Fprintf(w, "The chance %s simulated drivers %s, under the protocol %s\n\n", what, a.Driver, a.Protocol)
	err := Table(w, rows)
	fmt.Fprintf(w, "\n± is one standard error, with %d drivers a length; --drivers narrows it.\n"+
		"The protocol's train blocks are repeated or cut short to make each length.\n%s\n", a.Drivers, advice)
	return err
}
