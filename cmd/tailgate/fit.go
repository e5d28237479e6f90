package main

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"tailgate/data"
	"tailgate/experiment/analysis"
	"tailgate/internal/printout"
	"tailgate/internal/words"
	"tailgate/irl"
	"tailgate/irl/core"
	"tailgate/sim"
)

func init() { commands = append(commands, newFitCommand) }

func newFitCommand(a *app) *cobra.Command {
	var request analysis.FitRequest
	var normals []string
	var asJSON bool
	cmd := &cobra.Command{
		Use:     "fit [ID...]",
		GroupID: groupAnalysis,
		Short:   "Fit models to train phases and store them",
		Long: `Fit each participant's costs and risk envelope to their train phase, on every core.

Each fit is stored as it is finished. One that is already stored with the same settings is
not repeated, so after Ctrl-C the same command goes on where it stopped. The flags below
replace the settings in the model section of each session's protocol.

Models: rs and rn (risk-sensitive and risk-neutral, with tailgate's features), paper-rs and
paper-rn (as published), and react-rs (the paper's full prepare-react likelihood).`,
		Example: `  tailgate fit
  tailgate fit p01 p02 --model paper-rs --horizon 3 --fit-beta
  tailgate fit --model paper-rs --normal 0,0,1,0 --normal 0,-1,1,0`,
		ValidArgsFunction: a.completeParticipant,
		RunE: func(cmd *cobra.Command, ids []string) (err error) {
			if request.Models, err = checkModels(request.Models); err != nil {
				return err
			}
			if len(request.Models) == 0 {
				return usageError{errors.New("--model: name at least one model")}
			}
			if request.Options.Normals, err = parseNormals(normals); err != nil {
				return err
			}
			if err := checkOptionFlags(cmd, request.Options); err != nil {
				return err
			}
			return a.withSubjects(cmd.Context(), ids, func(study analysis.Study, subjects []data.Subject) error {
				return a.fit(cmd, study, subjects, request, asJSON)
			})
		},
	}
	flags, o := cmd.Flags(), &request.Options
	flags.SortFlags = false
	flags.StringSliceVar(&request.Models, "model", analysis.DefaultModels(), "the `MODELS` to fit")
	flags.BoolVar(&request.Force, "force", false, "fit again those already stored")
	flags.IntVar(&o.Horizon, "horizon", 0, "plan `T` stages ahead (default 2)")
	flags.IntSliceVar(&o.LibrarySizes, "library-sizes", nil, "the number of actions at each stage, as `N,N`")
	flags.IntVar(&o.SegmentSteps, "segment-steps", 0, "an action's length in `STEPS` of 0.1 s (default one maneuver)")
	flags.IntVar(&o.ReactSteps, "react-steps", 0, "the `STEPS` it takes to recognise a maneuver (default 8 of 15)")
	flags.BoolVar(&o.LearnReact, "learn-react", false, "learn the react length from the train phase")
	flags.StringVar(&o.Envelope, "envelope", "", "the envelope's `SHAPE`: box (default), cvar or normals")
	flags.StringArrayVar(&normals, "normal", nil, "one face of the envelope, as `A,B,C,D` with an entry a maneuver; repeat for each")
	flags.StringVar(&o.Softmin, "softmin", "", "the `KIND` of softmin: boltzmann (default) or logsumexp")
	flags.StringVar(&o.Jerk, "jerk", "", "the `KIND` of jerk feature: absolute (default) or squared")
	flags.Float64Var(&o.Beta, "beta", 0, "fix the inverse temperature at `β` (default 3 for the paper's models)")
	flags.BoolVar(&o.FitBeta, "fit-beta", false, "fit the inverse temperature (default for rs and rn)")
	flags.IntVar(&o.MemoryLimitMB, "memory-limit-mb", 0, "refuse a participant's planning trees beyond this many `MB` (default 1000)")
	addJSONFlag(cmd, &asJSON)
	return cmd
}

func parseNormals(typed []string) ([][]float64, error) {
	var normals [][]float64
	for _, text := range typed {
		var normal []float64
		for entry := range strings.SplitSeq(text, ",") {
			value, err := strconv.ParseFloat(strings.TrimSpace(entry), 64)
			if err != nil {
				return nil, usageError{fmt.Errorf("--normal: %q is not a number; write a normal as 0,0,1,0", entry)}
			}
			normal = append(normal, value)
		}
		normals = append(normals, normal)
	}
	return normals, nil
}

// checkOptionFlags refuses what would be wrong in any task. The rest is checked against each participant's own.
func checkOptionFlags(cmd *cobra.Command, o irl.Options) error {
	for _, name := range []string{"horizon", "segment-steps", "react-steps", "beta", "memory-limit-mb"} {
		// In the options, 0 stands for the default.
		if flag := cmd.Flags().Lookup(name); flag.Changed && flag.Value.String() == "0" {
			return usageError{fmt.Errorf("--%s: 0 is out of range; give a positive value", name)}
		}
	}
	roomy := sim.Task{ManeuverSteps: sim.MaxManeuverSteps}
	if len(o.Normals) > 0 {
		roomy.Maneuvers = make([]sim.Maneuver, len(o.Normals[0]))
	} else if o.Envelope == "normals" {
		o.Envelope = "" // the protocol may hold them
	}
	if setting, ok := errors.AsType[*sim.SettingError](o.Validate(roomy)); ok {
		flag := strings.NewReplacer("_", "-", "normals", "normal").Replace(setting.Key)
		return usageError{fmt.Errorf("--%s: %s", flag, setting.Problem)}
	}
	return nil
}

type fitJSON struct {
	Participants []fittedSubjectJSON `json:"participants"`
	Failed       []failureJSON       `json:"failed,omitempty"`
}

type fittedSubjectJSON struct {
	subjectJSON
	Models map[string]fittedModelJSON `json:"models"`
}

type fittedModelJSON struct {
	TrainLogLikelihood float64       `json:"train_loglik"`
	Converged          bool          `json:"converged"`
	Segments           int           `json:"segments"`
	Beta               float64       `json:"beta"`
	Weights            irl.Weights   `json:"weights"`
	Envelope           core.Envelope `json:"envelope"`
	CVaRLevel          float64       `json:"cvar_level,omitempty"`
	Maneuvers          []string      `json:"maneuvers"`
	ReactSteps         int           `json:"react_steps"`
	Settings           irl.Options   `json:"settings"`
	AlreadyStored      bool          `json:"already_stored"`
	// Where EnvelopeDetermined is false, Envelope and CVaRLevel are only where the search stopped.
	EnvelopeDetermined bool       `json:"envelope_determined"`
	Scale              *irl.Scale `json:"scale,omitempty"`
	Law                *irl.Law   `json:"law,omitempty"`
}

func (a *app) fit(cmd *cobra.Command, study analysis.Study, subjects []data.Subject, request analysis.FitRequest, asJSON bool) error {
	ctx := cmd.Context()
	request, finish, err := study.BeginRefit(ctx, subjects, request)
	if err != nil {
		return err
	}
	fits := make([][]analysis.Fitted, len(subjects))
	failures, failed := a.eachSubject(ctx, "fitting", subjects, func(i int, subject data.Subject) (err error) {
		fits[i], err = study.Fit(ctx, subject, request)
		for j := range fits[i] {
			// The actions are the bulk of a model, and only their length is needed here.
			for stage, library := range fits[i][j].Libraries {
				fits[i][j].Libraries[stage] = []irl.Action{library[0]}
			}
		}
		return err
	})
	if ctx.Err() != nil {
		return failed
	}
	if err := finish(); err != nil {
		return err
	}
	result := fitJSON{Participants: []fittedSubjectJSON{}, Failed: newFailuresJSON(subjects, failures)}
	reused := 0
	for i, subject := range subjects {
		entry := fittedSubjectJSON{newSubjectJSON(subject), map[string]fittedModelJSON{}}
		for _, m := range fits[i] {
			entry.Models[m.Name] = fittedModelJSON{m.Training.LogLikelihood, m.Training.Converged, m.Training.Segments, m.Beta, m.Weights,
				m.Envelope, m.CVaRLevel, m.Task.ManeuverNames(), m.ReactSteps, m.Training.Options, m.Reused, !analysis.EnvelopeUndetermined(m.Model), m.Scale, m.Law}
			if m.Reused {
				reused++
			}
		}
		if len(entry.Models) > 0 {
			result.Participants = append(result.Participants, entry)
		}
	}
	if reused > 0 {
		a.warnf("%s already stored and not repeated; --force fits again", words.Count(reused, "fit"))
	}
	if asJSON {
		return cmp.Or(printJSON(a.stdout, result), failed)
	}
	return cmp.Or(printout.Fits(a.stdout, subjects, fits, request.Models), failed)
}
